dev.holdfast.apps.forwarding.ForwardingApp
