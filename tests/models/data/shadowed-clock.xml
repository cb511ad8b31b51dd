<nta>
  <declaration>clock x; chan up, down;</declaration>
  <template><name>Valve</name><declaration>clock x;</declaration>
    <location id="Valve0"><name>shut</name></location>
    <location id="Valve1"><name>open</name></location>
    <init ref="Valve0"/>
    <transition><source ref="Valve0"/><target ref="Valve1"/><label kind="guard">x &gt;= 1 &amp;&amp; x &lt; 3</label><label kind="synchronisation">up?</label></transition>
    <transition><source ref="Valve1"/><target ref="Valve0"/><label kind="guard">x == 4</label><label kind="synchronisation">down!</label><label kind="assignment">x = 0</label></transition>
  </template>
  <system>system Valve;</system>
</nta>
