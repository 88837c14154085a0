package dev.holdfast.apps.classrecovery;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;

/**
 * Routes each flow by the links' load, and recovers it from a failure as its class demands. After
 * Adami, Giordano, Pagano and Santinelli, "Class-based Traffic Recovery with Load Balancing in
 * Software-Defined Networks".
 */
public final class ClassRecoveryApp implements App<ClassRecoverySettings> {
  @Override
  public String name() {
    return "classrecovery";
  }

  @Override
  public Class<ClassRecoverySettings> settingsType() {
    return ClassRecoverySettings.class;
  }

  /**
   * The app does not claim its own protection: Silver and Bronze need the controller, and FORTIFY
   * helps them.
   */
  @Override
  public Needs needs(ClassRecoverySettings settings) {
    return Needs.traffic(settings.classes().claims());
  }

  @Override
  public void start(AppContext context, ClassRecoverySettings settings) {
    if (context.isOffline()) {
      context.plan(network -> OfflinePlanner.plan(context.pipeline(), settings, network));
    } else {
      new Dispatcher(context, settings).start();
    }
  }
}
