"""A small XHSTT archive, with a clash in its first solution and an idle period in its last."""

ARCHIVE = """<?xml version="1.0" encoding="UTF-8"?>
<HighSchoolTimetableArchive>
<!-- kept </SolutionGroups> -->
<Instances><Instance Id="small">
<MetaData><Name>École</Name></MetaData>
<Times>
  <TimeGroups><Day Id="lu"><Name>lundi</Name></Day><Day Id="ma"><Name>mardi</Name></Day></TimeGroups>
  <Time Id="lu1"><Day Reference="lu"/></Time><Time Id="lu2"><Day Reference="lu"/></Time>
  <Time Id="lu3"><Day Reference="lu"/></Time>
  <Time Id="ma1"><Day Reference="ma"/></Time><Time Id="ma2"><Day Reference="ma"/></Time>
</Times>
<Resources>
  <ResourceTypes>
    <ResourceType Id="T"><Name>Enseignant</Name></ResourceType>
    <ResourceType Id="C"><Name>Classe</Name></ResourceType>
    <ResourceType Id="S"><Name>Élève</Name></ResourceType>
    <ResourceType Id="R"><Name>Classroom</Name></ResourceType>
  </ResourceTypes>
  <ResourceGroups><ResourceGroup Id="choir"><ResourceType Reference="S"/></ResourceGroup></ResourceGroups>
  <Resource Id="Ann"><Name>Renée</Name><ResourceType Reference="T"/></Resource>
  <Resource Id="1A"><ResourceType Reference="C"/></Resource>
  <Resource Id="s1"><ResourceType Reference="S"/>
    <ResourceGroups><ResourceGroup Reference="choir"/></ResourceGroups></Resource>
  <Resource Id="R1"><ResourceType Reference="R"/></Resource>
</Resources>
<Events>
  <EventGroups><Course Id="ma-1A"><Name>maths-1A</Name></Course></EventGroups>
  <Event Id="maths"><Name>m</Name><Duration>3</Duration><Course Reference="ma-1A"/>
    <Resources>
      <Resource Reference="Ann"><Role>teacher</Role></Resource><Resource Reference="1A"/>
      <Resource><Role>room</Role><ResourceType Reference="R"/></Resource>
    </Resources></Event>
  <Event Id="song"><Name>chant</Name><Duration>1</Duration><Time Reference="lu3"/>
    <Resources><Resource Reference="Ann"/></Resources>
    <ResourceGroups><ResourceGroup Reference="choir"/></ResourceGroups></Event>
</Events>
<Constraints>
  <AvoidClashesConstraint Id="clash">
    <Required>true</Required><Weight>1</Weight><CostFunction>Linear</CostFunction>
    <AppliesTo><Resources><Resource Reference="Ann"/></Resources></AppliesTo>
  </AvoidClashesConstraint>
  <LimitIdleTimesConstraint Id="idle">
    <Required>false</Required><Weight>7</Weight><CostFunction>Linear</CostFunction>
    <AppliesTo><Resources><Resource Reference="Ann"/></Resources></AppliesTo>
    <TimeGroups><TimeGroup Reference="lu"/></TimeGroups><Minimum>0</Minimum><Maximum>0</Maximum>
  </LimitIdleTimesConstraint>
</Constraints>
</Instance></Instances>
<SolutionGroups>
<SolutionGroup Id="first"><Solution Reference="small"><Events>
  <Event Reference="maths"><Time Reference="lu1"/></Event>
</Events></Solution></SolutionGroup>
<SolutionGroup Id="last"><Solution Reference="small"><Events>
  <Event Reference="maths"><Duration>1</Duration><Time Reference="lu1"/>
    <Resources><Resource Reference="R1"><Role>room</Role></Resource></Resources></Event>
  <Event Reference="maths"><Duration>2</Duration><Time Reference="ma1"/></Event>
</Events></Solution></SolutionGroup>
</SolutionGroups>
</HighSchoolTimetableArchive>
"""
