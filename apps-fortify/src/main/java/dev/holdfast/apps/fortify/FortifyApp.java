package dev.holdfast.apps.fortify;

import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Needs;
import dev.holdfast.api.topology.Network;
import dev.holdfast.api.topology.Topology;
import java.util.function.Consumer;

/** FORTIFY: tunnels round every link, which the switches take by themselves when it fails. */
public final class FortifyApp implements App<FortifySettings> {
  @Override
  public String name() {
    return "fortify";
  }

  @Override
  public Class<FortifySettings> settingsType() {
    return FortifySettings.class;
  }

  @Override
  public Needs needs(FortifySettings settings) {
    return settings.controller().isPresent() ? Needs.protection().withRelay() : Needs.protection();
  }

  @Override
  public void start(AppContext context, FortifySettings settings) {
    Layout layout = new Layout(context.pipeline());
    Tagging tagging = Tagging.of(settings.encapsulation(), layout);
    SwitchSetup setup = new SwitchSetup(context, layout, tagging);
    Protector protector = new Protector(context, settings, new TunnelRules(layout, tagging));
    MtuCheck mtu = new MtuCheck(context, settings.hostMtu(), tagging, setup::isConfirmed);
    Coverage coverage = new Coverage(context, settings.policy(), tagging, protector, mtu);
    context.onChange(
        new Consumer<>() {
          private Topology last = Topology.EMPTY;

          @Override
          public void accept(Network network) {
            if (!network.topology().equals(last)) {
              last = network.topology();
              protector.inherit(last);
              setup.update(last);
              protector.update(last);
            }
          }
        });
    context.report(coverage::report);
    if (!context.isOffline()) {
      mtu.start();
      coverage.startWarning();
      settings
          .controller()
          .ifPresent(
              controller ->
                  ShimMode.start(
                      context,
                      controller,
                      settings.holdPortDown(),
                      protector.tunnels()::isProtected));
    }
  }
}
