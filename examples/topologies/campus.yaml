# Two buildings on a pair of core switches, and a shed at the end of a single cable.
links:
  - core1-core2
  - core1-core2
  - north-core1
  - north-core2
  - south-core1
  - south-core2
  - {between: [south, shed], rate: 10Mbps}
hosts:
  h1: north
  h2: south
  h3: shed
