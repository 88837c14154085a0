package dev.holdfast.daemon.config;

import com.google.common.base.Splitter;
import dev.holdfast.api.app.App;
import dev.holdfast.cluster.ClusterSettings;
import dev.holdfast.core.connection.OpenFlowSettings;
import dev.holdfast.core.connection.TlsFiles;
import dev.holdfast.core.ovsdb.OvsdbSettings;
import dev.holdfast.core.pipeline.EnabledApp;
import dev.holdfast.core.pipeline.Layout;
import dev.holdfast.core.topology.NetworkSettings;
import dev.holdfast.daemon.binding.Binder;
import dev.holdfast.daemon.binding.InvalidDocumentException;
import dev.holdfast.daemon.binding.Node;
import dev.holdfast.daemon.binding.Problem;
import dev.holdfast.daemon.binding.Spelling;
import dev.holdfast.daemon.binding.TextFiles;
import dev.holdfast.daemon.binding.YamlReader;
import dev.holdfast.daemon.logging.Logging;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The one reader of the configuration, for {@code run}, {@code check} and {@code verify} alike. */
public final class ConfigurationReader {
  /** The file's top level. Each is read apart, so that one's problem hides none of another's. */
  public record Sections(
      Node openflow,
      Node ovsdb,
      Node cluster,
      Node api,
      Node network,
      Node apps,
      Node appFolder,
      Node stateFile,
      Node logLevel) {}

  private final Path file;
  private final AppCatalog catalog = new AppCatalog();

  public ConfigurationReader(Path file) {
    this.file = file;
  }

  public Path file() {
    return file;
  }

  /**
   * Reads the file.
   *
   * @throws InvalidDocumentException with all that is wrong
   */
  public Configuration read() {
    return read(TextFiles.read(file));
  }

  /** The same, for text that was read from the file. */
  public Configuration read(String text) {
    List<Problem> problems = new ArrayList<>();
    return YamlReader.read(text, problems)
        .flatMap(root -> new Reading(root, problems).configuration())
        .orElseThrow(() -> new InvalidDocumentException(file.toString(), problems));
  }

  private interface FileCheck {
    void run() throws IOException;
  }

  /** One pass over one text. */
  private final class Reading {
    private final Node root;
    private final List<Problem> problems;
    private final Binder binder;

    Reading(Node root, List<Problem> problems) {
      this.root = root;
      this.problems = problems;
      binder = new Binder(file.toAbsolutePath().resolveSibling(""), problems);
    }

    Optional<Configuration> configuration() {
      if (root instanceof Node.Nothing) {
        problems.add(new Problem(0, "", "the file is empty; try 'apps: {forwarding: {}}'"));
        return Optional.empty();
      }
      binder.bind(root, Sections.class);
      var openflow = section("openflow", OpenFlowSettings.class);
      var ovsdb = section("ovsdb", OvsdbSettings.class);
      var cluster = ifGiven("cluster", ClusterSettings.class);
      var api = section("api", ApiSettings.class);
      var network = section("network", NetworkSettings.class);
      var logLevel = ifGiven("log-level", Logging.Detail.class);
      var stateFile = ifGiven("state-file", Path.class);
      var layout = layout(ifGiven("app-folder", Path.class));
      var token = api.flatMap(ApiSettings::tokenFile).flatMap(this::token);
      openflow.flatMap(OpenFlowSettings::tls).ifPresent(this::checkTls);
      api.flatMap(ApiSettings::tls)
          .ifPresent(tls -> check("api.tls", () -> Identity.load(tls.certificate(), tls.key())));
      if (!problems.isEmpty()) {
        return Optional.empty();
      }
      return Optional.of(
          new Configuration(
              openflow.orElseThrow(),
              ovsdb.orElseThrow(),
              cluster,
              api.orElseThrow(),
              token,
              network.orElseThrow(),
              logLevel.orElse(Logging.Detail.INFO),
              stateFile.orElse(Path.of(file.toAbsolutePath() + ".state")),
              layout.orElseThrow()));
    }

    private <T> Optional<T> section(String key, Class<T> type) {
      Node value = find(key).map(Node.Entry::value).orElse(new Node.Nothing(0, true));
      return binder.bind(value, type, key, line(key));
    }

    private <T> Optional<T> ifGiven(String key, Class<T> type) {
      return find(key).flatMap(entry -> section(key, type));
    }

    private Optional<Layout> layout(Optional<Path> folder) {
      AppCatalog.Contents found = catalog.scan(folder, problem -> refuse("app-folder", problem));
      // A setting may name a service in one of the jars, which ServiceLoader then has to see.
      Thread thread = Thread.currentThread();
      ClassLoader usual = thread.getContextClassLoader();
      thread.setContextClassLoader(found.loader());
      try {
        return enable(found.apps());
      } finally {
        thread.setContextClassLoader(usual);
      }
    }

    private Optional<Layout> enable(Map<String, App<?>> known) {
      List<EnabledApp<?>> enabled = new ArrayList<>();
      Optional<Layout> layout = Optional.of(Layout.of(enabled));
      for (Node.Entry entry :
          find("apps").flatMap(apps -> binder.entries(apps.value(), "apps")).orElse(List.of())) {
        String field = "apps." + entry.key().text();
        int line = entry.key().line();
        App<?> app = known.get(entry.key().text());
        if (app == null) {
          String advice = Spelling.advice(entry.key().text(), known.keySet());
          problems.add(new Problem(line, field, "unknown app; " + advice));
          continue;
        }
        // Adding one app at a time puts the blame for a conflict on the line that causes it.
        try {
          Optional<?> settings = binder.bind(entry.value(), app.settingsType(), field, line);
          if (settings.isPresent()) {
            List<EnabledApp<?>> more = new ArrayList<>(enabled);
            more.add(EnabledApp.of(app, settings.get()));
            layout = Optional.of(Layout.of(more));
            enabled = more;
          }
        } catch (IllegalArgumentException e) {
          problems.add(new Problem(line, field, String.valueOf(e.getMessage())));
        } catch (RuntimeException | LinkageError e) {
          problems.add(new Problem(line, field, "the app failed: " + e));
        }
      }
      return layout;
    }

    private Optional<Token> token(Path tokenFile) {
      try {
        return Optional.of(Token.read(tokenFile));
      } catch (InvalidDocumentException e) {
        refuse("api.token-file", e.getMessage());
        return Optional.empty();
      }
    }

    private void checkTls(OpenFlowSettings.Tls tls) {
      check("openflow.tls", () -> Identity.load(tls.certificate(), tls.key()));
      check("openflow.tls.ca", () -> TlsFiles.certificates(tls.ca()));
    }

    private void check(String field, FileCheck check) {
      try {
        check.run();
      } catch (IOException e) {
        refuse(field, String.valueOf(e.getMessage()));
      }
    }

    private void refuse(String field, String message) {
      problems.add(new Problem(line(field), field, message));
    }

    private int line(String field) {
      return find(field).map(entry -> entry.key().line()).orElse(0);
    }

    private Optional<Node.Entry> find(String field) {
      Optional<Node.Entry> found = Optional.of(new Node.Entry(new Node.Text(0, ""), root));
      for (String key : Splitter.on('.').split(field)) {
        found = found.flatMap(entry -> entry.value().entry(key));
      }
      return found;
    }
  }
}
