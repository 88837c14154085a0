dev.holdfast.apps.flowbricks.FlowBricksApp
