package dev.holdfast.core.pipeline;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;
import java.util.function.Consumer;

/** An app whose name, needs and behaviour a test chooses. */
public record ScriptedApp(String name, Needs wants, Consumer<AppContext> script)
    implements App<ScriptedApp.Version> {
  /** Settings that exist only to differ. */
  public record Version(int number) {}

  public EnabledApp<?> version(int number) {
    return new EnabledApp<>(this, new Version(number));
  }

  @Override
  public Class<Version> settingsType() {
    return Version.class;
  }

  @Override
  public Needs needs(Version settings) {
    return wants;
  }

  @Override
  public void start(AppContext context, Version settings) {
    script.accept(context);
  }
}
