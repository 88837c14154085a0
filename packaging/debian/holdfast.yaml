# See /usr/share/doc/holdfast/docs/configuration.md. Saving this file reloads it.
openflow:
  listen: 127.0.0.1:6653    # For switches on other machines, use 0.0.0.0:6653 and set up TLS.
api:
  listen: 127.0.0.1:8080
state-file: /var/lib/holdfast/state.json
app-folder: apps
apps:
  forwarding: {}
