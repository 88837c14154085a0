<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.holdfast</groupId>
    <artifactId>holdfast</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>fuzz</artifactId>
  <description>Jazzer's targets, and tests that replay what it has found.</description>

  <dependencies>
    <dependency>
      <groupId>dev.holdfast</groupId>
      <artifactId>controller-daemon</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
