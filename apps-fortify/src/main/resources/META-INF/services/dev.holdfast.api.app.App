dev.holdfast.apps.fortify.FortifyApp
