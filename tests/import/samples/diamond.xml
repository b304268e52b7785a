<?xml version="1.0" encoding="UTF-8"?>
<adag xmlns="http://pegasus.isi.edu/schema/DAX" version="2.1">
  <job id="load" runtime="1.5">
    <uses file="a" link="output" size="1000"/>
    <uses file="b" link="output" size="2000"/>
  </job>
  <job id="größe" runtime="2">
    <uses file="a" link="input" size="999"/>
    <uses file="c" link="output" size="5000000000"/>
  </job>
  <job id="scan" runtime="0.25">
    <uses file="a" link="input" size="1000"/>
    <uses file="b" link="input" size="2000"/>
  </job>
  <job id="join">
    <profile namespace="pegasus" key="runtime"> 4 </profile>
    <uses name="c" link="input"/>
  </job>
  <child ref="größe"><parent ref="load"/></child>
  <child ref="scan"><parent ref="load"/></child>
  <child ref="join"><parent ref="größe"/><parent ref="scan"/></child>
</adag>
