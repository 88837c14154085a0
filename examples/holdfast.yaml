# A starting point. docs/configuration.md lists every key; saving the file reloads it.
openflow:
  listen: 127.0.0.1:6653
api:
  listen: 127.0.0.1:8080
apps:
  forwarding: {}
