<?xml version="1.0"?>
<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN"
    "https://checkstyle.org/dtds/configuration_1_3.dtd">
<!-- Faults and the project's own rules. Layout is the formatter's business. -->
<module name="Checker">
  <property name="charset" value="UTF-8"/>
  <module name="SuppressWarningsFilter"/>
  <module name="SuppressionSingleFilter">
    <property name="files" value="[\\/]src[\\/]test[\\/]"/>
    <property name="id" value="main-only"/>
  </module>
  <module name="SuppressionSingleFilter">
    <property name="files" value="[\\/](internal|src[\\/]test)[\\/]"/>
    <property name="id" value="api-only"/>
  </module>

  <module name="FileLength">
    <property name="max" value="600"/>
  </module>
  <!-- The package-info carries @NullMarked. -->
  <module name="JavadocPackage">
    <property name="id" value="main-only"/>
  </module>

  <module name="TreeWalker">
    <module name="SuppressWarningsHolder"/>

    <module name="CovariantEquals"/>
    <module name="EqualsHashCode"/>
    <module name="StringLiteralEquality"/>
    <module name="FallThrough"/>
    <module name="EmptyStatement"/>
    <module name="EmptyCatchBlock">
      <property name="exceptionVariableName" value="expected|ignored"/>
    </module>
    <module name="NeedBraces"/>
    <module name="NoFinalizer"/>
    <module name="SimplifyBooleanExpression"/>
    <module name="SimplifyBooleanReturn"/>
    <module name="UpperEll"/>
    <module name="OuterTypeFilename"/>
    <module name="OneTopLevelClass"/>

    <module name="AvoidStarImport"/>
    <module name="IllegalImport">
      <property name="illegalPkgs" value="sun, junit.framework, javax.annotation"/>
      <property name="illegalClasses" value="org.junit.Test, org.junit.jupiter.api.Disabled"/>
    </module>

    <module name="PackageName"/>
    <module name="TypeName"/>
    <module name="MethodName"/>
    <module name="MissingJavadocType">
      <property name="id" value="api-only"/>
    </module>

    <module name="RegexpSinglelineJava">
      <property name="id" value="main-only"/>
      <property name="format" value="\.printStackTrace\(\)"/>
      <property name="ignoreComments" value="true"/>
      <property name="message" value="Use Log, which keeps tokens and forged lines out."/>
    </module>
    <module name="RegexpSinglelineJava">
      <property name="format" value="\.to(Lower|Upper)Case\(\)"/>
      <property name="ignoreComments" value="true"/>
      <property name="message" value="Name a locale: the default one may be Turkish."/>
    </module>
  </module>
</module>
