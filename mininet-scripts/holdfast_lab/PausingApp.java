import dev.holdfast.api.app.App;
import dev.holdfast.api.app.AppContext;
import dev.holdfast.api.app.Migration;
import dev.holdfast.api.app.Needs;
import dev.holdfast.codec.address.DatapathId;
import dev.holdfast.codec.wire.Bytes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.LoggerFactory;

/** Holds a migration in phase 3 or 4 for as long as the folder has a file named for the phase. */
public final class PausingApp implements App<PausingApp.Settings> {
  public record Settings(Path folder) {}

  @Override
  public String name() {
    return "pausing";
  }

  @Override
  public Class<Settings> settingsType() {
    return Settings.class;
  }

  @Override
  public Needs needs(Settings settings) {
    return Needs.nothing();
  }

  @Override
  public void start(AppContext context, Settings settings) {
    context.onMigration(
        new Migration() {
          @Override
          public Bytes emigrate(DatapathId switchId) {
            hold(settings.folder().resolve("3"));
            return Files.exists(settings.folder().resolve("4")) ? Bytes.fromHex("01") : Bytes.EMPTY;
          }

          @Override
          public void immigrate(DatapathId switchId, Bytes state) {
            hold(settings.folder().resolve("4"));
          }
        });
  }

  private static void hold(Path file) {
    if (Files.exists(file)) {
      LoggerFactory.getLogger(PausingApp.class).info("Holding phase {}", file.getFileName());
    }
    while (Files.exists(file)) {
      LockSupport.parkNanos(1_000_000);
    }
  }
}
