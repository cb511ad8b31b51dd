<?xml version="1.0" encoding="utf-8"?>
<nta>
  <declaration>// @unit "ms"
// @whole_delays
// @outputs busy, fire
// @template Model
chan call, flush;
broadcast chan busy, fire;</declaration>
  <template>
    <name>Model</name>
    <declaration>clock x, y;</declaration>
    <location id="id0" x="1089" y="19"><name x="1042" y="-11">idle</name></location>
    <location id="id1" x="1692" y="302"><name x="1621" y="272">pending</name><label kind="invariant" x="1509" y="316">x &lt;= 300 &amp;&amp; y &lt;= 1000</label></location>
    <location id="id2" x="486" y="302"><name x="375" y="272">pending_late</name><label kind="invariant" x="407" y="316">x &lt;= 300</label></location>
    <location id="id3" x="1278" y="524"><name x="1127" y="494">busy_then_pending</name><committed/></location>
    <location id="id4" x="182" y="524"><name x="-8" y="494">busy_then_pending_late</name><committed/></location>
    <init ref="id0"/>
    <transition>
      <source ref="id0"/><target ref="id1"/>
      <label kind="guard" x="1723" y="146">y &lt;= 1000</label>
      <label kind="synchronisation" x="1803" y="146">call?</label>
      <label kind="assignment" x="1851" y="146">x = 0</label>
      <nail x="1715" y="146"/>
    </transition>
    <transition>
      <source ref="id0"/><target ref="id2"/>
      <label kind="guard" x="970" y="146">y &gt; 1000</label>
      <label kind="synchronisation" x="1042" y="146">call?</label>
      <label kind="assignment" x="1090" y="146">x = 0</label>
      <nail x="962" y="146"/>
    </transition>
    <transition>
      <source ref="id0"/><target ref="id0"/>
      <label kind="synchronisation" x="1209" y="7">flush?</label>
      <nail x="1201" y="7"/>
      <nail x="1201" y="25"/>
    </transition>
    <transition>
      <source ref="id1"/><target ref="id0"/>
      <label kind="guard" x="743" y="146">x == 300</label>
      <label kind="synchronisation" x="815" y="146">fire!</label>
      <nail x="735" y="146"/>
    </transition>
    <transition>
      <source ref="id1"/><target ref="id1"/>
      <label kind="guard" x="1817" y="272">x &lt; 300 &amp;&amp; y == 1000</label>
      <label kind="assignment" x="1985" y="272">y = 0</label>
      <nail x="1809" y="272"/>
      <nail x="1809" y="290"/>
    </transition>
    <transition>
      <source ref="id3"/><target ref="id1"/>
      <label kind="synchronisation" x="1231" y="407">busy!</label>
      <nail x="1223" y="407"/>
    </transition>
    <transition>
      <source ref="id1"/><target ref="id3"/>
      <label kind="guard" x="1658" y="407">x &lt; 100 &amp;&amp; y &lt; 1000</label>
      <label kind="synchronisation" x="1818" y="407">call?</label>
      <nail x="1650" y="407"/>
    </transition>
    <transition>
      <source ref="id1"/><target ref="id1"/>
      <label kind="guard" x="1817" y="290">x &gt;= 100 &amp;&amp; x &lt; 300 &amp;&amp; y &lt; 1000</label>
      <label kind="synchronisation" x="2073" y="290">call?</label>
      <nail x="1809" y="290"/>
      <nail x="1809" y="308"/>
    </transition>
    <transition>
      <source ref="id1"/><target ref="id1"/>
      <label kind="guard" x="1817" y="308">x &lt; 300 &amp;&amp; y &lt; 1000</label>
      <label kind="synchronisation" x="1977" y="308">flush?</label>
      <nail x="1809" y="308"/>
      <nail x="1809" y="326"/>
    </transition>
    <transition>
      <source ref="id2"/><target ref="id0"/>
      <label kind="guard" x="70" y="146">x == 300</label>
      <label kind="synchronisation" x="142" y="146">fire!</label>
      <nail x="62" y="146"/>
    </transition>
    <transition>
      <source ref="id2"/><target ref="id3"/>
      <label kind="guard" x="862" y="407">x &lt; 100 &amp;&amp; y &lt;= 1000</label>
      <label kind="synchronisation" x="1030" y="407">call?</label>
      <nail x="854" y="407"/>
    </transition>
    <transition>
      <source ref="id4"/><target ref="id2"/>
      <label kind="synchronisation" x="32" y="407">busy!</label>
      <nail x="24" y="407"/>
    </transition>
    <transition>
      <source ref="id2"/><target ref="id4"/>
      <label kind="guard" x="330" y="407">x &lt; 100 &amp;&amp; y &gt; 1000</label>
      <label kind="synchronisation" x="490" y="407">call?</label>
      <nail x="322" y="407"/>
    </transition>
    <transition>
      <source ref="id2"/><target ref="id2"/>
      <label kind="guard" x="641" y="281">x &gt;= 100 &amp;&amp; x &lt; 300</label>
      <label kind="synchronisation" x="801" y="281">call?</label>
      <nail x="633" y="281"/>
      <nail x="633" y="299"/>
    </transition>
    <transition>
      <source ref="id2"/><target ref="id2"/>
      <label kind="guard" x="641" y="299">x &lt; 300</label>
      <label kind="synchronisation" x="705" y="299">flush?</label>
      <nail x="633" y="299"/>
      <nail x="633" y="317"/>
    </transition>
  </template>
  <template>
    <name>Environment</name>
    <location id="id5" x="0" y="0"/>
    <init ref="id5"/>
    <transition>
      <source ref="id5"/><target ref="id5"/>
      <label kind="synchronisation" x="128" y="0">call!</label>
      <nail x="120" y="0"/>
      <nail x="120" y="18"/>
    </transition>
    <transition>
      <source ref="id5"/><target ref="id5"/>
      <label kind="synchronisation" x="128" y="36">flush!</label>
      <nail x="120" y="36"/>
      <nail x="120" y="54"/>
    </transition>
  </template>
  <system>system Model, Environment;</system>
  <queries>
    <query>
      <formula>A[] not deadlock</formula>
      <comment>The model can always go on.</comment>
    </query>
  </queries>
</nta>
