<nta>
  <declaration>chan up[2];</declaration>
  <template><name>Valve</name><declaration>clock x;</declaration>
    <location id="Valve0"><name>shut</name></location>
    <location id="Valve1"><name>open</name></location>
    <init ref="Valve0"/>
    <transition><source ref="Valve0"/><target ref="Valve1"/><label kind="guard">x &lt; 3</label><label kind="synchronisation">up[0]?</label></transition>
  </template>
  <system>system Valve;</system>
</nta>
