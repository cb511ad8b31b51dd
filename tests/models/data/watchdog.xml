<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd'>
<nta>
	<declaration>// The windowed watchdog, written the way UPPAAL's users do: with invariants.
const int PERIOD = 5;
const int[0,PERIOD] OPEN = 2, CLOSE = PERIOD - 1; /* the window */
chan kick;
broadcast chan tick, bite;</declaration>
	<template>
		<name x="5" y="5">Watchdog</name>
		<parameter></parameter>
		<declaration>clock x;</declaration>
		<location id="id0" x="0" y="0">
			<name x="-10" y="-34">armed</name>
			<label kind="invariant" x="-10" y="17">x &lt;= PERIOD</label>
		</location>
		<location id="id1" x="200" y="0">
			<name x="190" y="-34">fed</name>
			<label kind="invariant" x="190" y="17">x&lt;=PERIOD</label>
			<label kind="comments">Kicked once in this period.</label>
		</location>
		<location id="id2" x="100" y="150">
			<name x="90" y="167">fault</name>
			<label kind="invariant" x="90" y="184">x &lt;= PERIOD</label>
		</location>
		<init ref="id0"/>
		<transition>
			<source ref="id0"/>
			<target ref="id1"/>
			<label kind="guard">OPEN &lt;= x &amp;&amp; x &lt; CLOSE</label>
			<label kind="synchronisation">kick?</label>
		</transition>
		<transition>
			<source ref="id0"/>
			<target ref="id2"/>
			<label kind="guard">x &lt; OPEN</label>
			<label kind="synchronisation">kick?</label>
		</transition>
		<transition>
			<source ref="id0"/>
			<target ref="id2"/>
			<label kind="guard">x &gt;= CLOSE</label>
			<label kind="synchronisation">kick?</label>
			<nail x="0" y="100"/>
		</transition>
		<transition>
			<source ref="id0"/>
			<target ref="id2"/>
			<label kind="guard">x &gt;= PERIOD</label>
			<label kind="synchronisation">tick!</label>
			<label kind="assignment">x := 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id0"/>
			<label kind="guard">x == PERIOD</label>
			<label kind="synchronisation">tick!</label>
			<label kind="assignment">x = 0</label>
		</transition>
		<transition>
			<source ref="id1"/>
			<target ref="id2"/>
			<label kind="synchronisation">kick?</label>
		</transition>
		<transition>
			<source ref="id2"/>
			<target ref="id0"/>
			<label kind="guard"><![CDATA[x >= PERIOD]]></label>
			<label kind="synchronisation">bite!</label>
			<label kind="assignment">x = 0</label>
		</transition>
	</template>
	<system>Process = Watchdog();
system Process;
</system>
	<queries>
	</queries>
</nta>
