package dev.holdfast.api.app;

import dev.holdfast.api.settings.Default;

/**
 * A controller app. List the class in {@code META-INF/services/dev.holdfast.api.app.App}, and a
 * configuration enables it by naming it under {@code apps:}.
 *
 * <p>One instance serves every start, so keep a run's state in objects that {@link #start} makes.
 * There is no stop method: the controller undoes all that was done through the context.
 *
 * @param <S> the record into which the app's settings are read; see {@link Default}
 */
public interface App<S extends Record> {
  /** Returns the app's key in the configuration: lower-case letters, digits and dashes. */
  String name();

  Class<S> settingsType();

  /** Says which part of the shared pipeline the app needs. Called while a file is checked, too. */
  default Needs needs(S settings) {
    return Needs.remainingTraffic();
  }

  /** Starts the app, on its own thread. If this throws, the app is stopped and others carry on. */
  void start(AppContext context, S settings);
}
