dev.holdfast.apps.inflex.InflexApp
