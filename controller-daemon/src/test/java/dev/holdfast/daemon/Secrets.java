package dev.holdfast.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** Files that configurations name. Keys are made afresh, so that none is in the repository. */
public final class Secrets {
  public static final String TOKEN = "0123456789abcdef0123";

  private Secrets() {}

  /** Writes a self-signed certificate for 127.0.0.1, and its key. */
  public static void writeIdentity(Path certificate, Path key)
      throws IOException, InterruptedException, GeneralSecurityException {
    Path store = Path.of(key + ".p12");
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    command.addAll(
        Splitter.on(' ')
            .splitToList(
                "-genkeypair -alias a -keyalg EC -dname CN=test -ext san=ip:127.0.0.1 -storepass secret -keystore"));
    command.add(store.toString());
    Process keytool = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(keytool.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(keytool.waitFor()).as(output).isZero();
    char[] password = "secret".toCharArray();
    KeyStore keys = KeyStore.getInstance(store.toFile(), password);
    writePem(certificate, "CERTIFICATE", keys.getCertificate("a").getEncoded());
    writePem(key, "PRIVATE KEY", keys.getKey("a", password).getEncoded());
  }

  private static void writePem(Path file, String label, byte[] content) throws IOException {
    String text = Base64.getMimeEncoder().encodeToString(content);
    Files.writeString(
        file, "-----BEGIN %s-----\n%s\n-----END %s-----\n".formatted(label, text, label));
  }
}
