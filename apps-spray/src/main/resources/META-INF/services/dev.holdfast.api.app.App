dev.holdfast.apps.spray.SprayApp
