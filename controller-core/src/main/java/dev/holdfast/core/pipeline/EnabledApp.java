package dev.holdfast.core.pipeline;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;

/** An app that the configuration names, with its settings. */
public record EnabledApp<S extends Record>(App<S> app, S settings) {
  /** Pairs an app with settings of its own type that were read by reflection. */
  public static <S extends Record> EnabledApp<S> of(App<S> app, Object settings) {
    return new EnabledApp<>(app, app.settingsType().cast(settings));
  }

  public String name() {
    return app.name();
  }

  public Needs needs() {
    return app.needs(settings);
  }

  public void start(AppContext context) {
    app.start(context, settings);
  }
}
