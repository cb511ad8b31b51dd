<nta>
  <declaration>chan up, down;</declaration>
  <template><name>Valve</name><parameter>chan &amp;go, const int LIMIT</parameter><declaration>clock x;</declaration>
    <location id="Valve0"><name>shut</name></location>
    <location id="Valve1"><name>open</name></location>
    <init ref="Valve0"/>
    <transition><source ref="Valve0"/><target ref="Valve1"/><label kind="guard">x &lt; LIMIT</label><label kind="synchronisation">go?</label></transition>
  </template>
  <system>V = Valve(up, 3); system V;</system>
</nta>
