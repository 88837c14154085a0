package dev.holdfast.daemon.cli;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Throwables;
import dev.holdfast.daemon.Failure;
import dev.holdfast.daemon.binding.TextFiles;
import dev.holdfast.daemon.config.Token;
import dev.holdfast.daemon.http.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.function.Predicate;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.TrustManagerFactory;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say where a daemon is, and the requests made with them. */
final class ApiClient {
  private static final int CONNECT_MILLIS = 5_000;
  private static final int READ_MILLIS = 30_000;

  @Option(
      names = "--api",
      paramLabel = "ADDRESS",
      defaultValue = "${env:HOLDFAST_API:-127.0.0.1:8080}",
      description = "HOST:PORT or https://HOST:PORT. Default: HOLDFAST_API, or 127.0.0.1:8080.")
  String address;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      defaultValue = "${env:HOLDFAST_TOKEN_FILE}",
      description = "The API's token. Default: HOLDFAST_TOKEN_FILE.")
  @Nullable Path tokenFile;

  @Option(
      names = "--ca-file",
      paramLabel = "FILE",
      defaultValue = "${env:HOLDFAST_CA_FILE}",
      description = "Certificates to trust, in PEM. Default: HOLDFAST_CA_FILE, or Java's own.")
  @Nullable Path caFile;

  /** Returns the JSON of a resource under {@code /api/v1}. */
  JsonNode get(String resource) {
    return change("GET", resource);
  }

  /** The same for any method that needs no body. */
  JsonNode change(String method, String resource) {
    try (InputStream body = open(method, resource)) {
      return Json.read(new String(body.readAllBytes(), StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw explain(e);
    }
  }

  /** Passes on each event of a stream, for as long as {@code listener} returns true. */
  void follow(String resource, Predicate<JsonNode> listener) {
    try (BufferedReader lines =
        new BufferedReader(new InputStreamReader(open("GET", resource), StandardCharsets.UTF_8))) {
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (line.startsWith("data:") && !listener.test(Json.read(line.substring(5)))) {
          return;
        }
      }
    } catch (IOException e) {
      throw explain(e);
    }
    throw Failure.atRunTime("the daemon at " + address + " has stopped");
  }

  private InputStream open(String method, String resource) throws IOException {
    HttpURLConnection connection =
        (HttpURLConnection) locate(resource).toURL().openConnection(Proxy.NO_PROXY);
    connection.setRequestMethod(method);
    connection.setConnectTimeout(CONNECT_MILLIS);
    connection.setReadTimeout(READ_MILLIS);
    connection.setInstanceFollowRedirects(false);
    if (tokenFile != null) {
      connection.setRequestProperty("Authorization", Token.read(tokenFile).header());
    }
    if (caFile != null && connection instanceof HttpsURLConnection secure) {
      secure.setSSLSocketFactory(trusting(caFile).getSocketFactory());
    }
    int status = connection.getResponseCode();
    if (status == HttpURLConnection.HTTP_OK) {
      return connection.getInputStream();
    } else if (status == HttpURLConnection.HTTP_UNAUTHORIZED) {
      throw Failure.atRunTime(
          "the daemon at "
              + address
              + (tokenFile == null ? " needs a token; give --token-file" : " refused the token"));
    }
    InputStream error = connection.getErrorStream();
    String body = error == null ? "" : new String(error.readAllBytes(), StandardCharsets.UTF_8);
    String message = Json.read(body).path("error").asText(notHoldfast());
    throw status == HttpURLConnection.HTTP_BAD_REQUEST
        ? Failure.badInput(message)
        : Failure.atRunTime(message);
  }

  private URI locate(String resource) {
    String base = (address.contains("://") ? address : "http://" + address).replaceAll("/+$", "");
    try {
      URI location = new URI(base + "/api/v1/" + resource).parseServerAuthority();
      if (base.matches("https?://.+")
          && location.getHost() != null
          && location.getPort() <= 65535) {
        return location;
      }
    } catch (URISyntaxException e) {
      // Reported below.
    }
    throw Failure.badInput("--api takes HOST:PORT or https://HOST:PORT, not '" + address + "'");
  }

  private Failure explain(IOException e) {
    if (e instanceof ConnectException) {
      return Failure.atRunTime(
          "no daemon is listening at "
              + address
              + "; start one with 'holdfast run', or give --api");
    } else if (e instanceof JsonProcessingException) {
      return Failure.atRunTime(notHoldfast());
    } else if (e instanceof UnknownHostException) {
      return Failure.atRunTime("the host in " + address + " is not known");
    }
    String hint = address.startsWith("https") ? "" : "; if it uses TLS, give https://";
    if (e instanceof SSLException) {
      hint = "; for a private certificate, give --ca-file";
    }
    return Failure.atRunTime(
        "no answer from " + address + " (" + Throwables.getRootCause(e).getMessage() + ")" + hint);
  }

  private String notHoldfast() {
    return "what answers at " + address + " is not Holdfast's API";
  }

  private static SSLContext trusting(Path file) {
    try (InputStream pem = Files.newInputStream(file)) {
      KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
      trusted.load(null, null);
      for (Certificate each : CertificateFactory.getInstance("X.509").generateCertificates(pem)) {
        trusted.setCertificateEntry("ca" + trusted.size(), each);
      }
      TrustManagerFactory trust =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      trust.init(trusted);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context;
    } catch (IOException e) {
      throw Failure.badInput(file + ": " + TextFiles.describe(e));
    } catch (GeneralSecurityException e) {
      throw Failure.badInput(file + ": not a PEM certificate");
    }
  }
}
