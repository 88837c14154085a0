package dev.holdfast.core.connection;

import dev.holdfast.codec.wire.Bytes;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Pattern;

/** Reads PEM files as {@code ovs-pki} and {@code openssl} write them. */
public final class TlsFiles {
  private static final Bytes PKCS8_RSA_PREFIX =
      Bytes.fromHex("020100300d06092a864886f70d0101010500");

  private TlsFiles() {}

  /** Returns a server context that demands a certificate signed by the authority. */
  static SslContext load(OpenFlowSettings.Tls files) throws IOException {
    return SslContextBuilder.forServer(key(files.key()), certificates(files.certificate()))
        .trustManager(certificates(files.ca()))
        .clientAuth(ClientAuth.REQUIRE)
        .build();
  }

  /** Reads all certificates in a file, skipping the text that may stand around them. */
  public static List<X509Certificate> certificates(Path file) throws IOException {
    List<X509Certificate> certificates = new ArrayList<>();
    try {
      for (byte[] block : blocks(file, "CERTIFICATE")) {
        certificates.add(
            (X509Certificate)
                CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(block)));
      }
    } catch (GeneralSecurityException e) {
      throw new IOException(file + " holds a broken certificate: " + e.getMessage(), e);
    }
    if (certificates.isEmpty()) {
      throw new IOException(file + " holds no PEM certificate");
    }
    return certificates;
  }

  /** Reads an unencrypted RSA or elliptic-curve key. */
  public static PrivateKey key(Path file) throws IOException {
    List<byte[]> keys = new ArrayList<>(blocks(file, "PRIVATE KEY"));
    blocks(file, "RSA PRIVATE KEY").forEach(key -> keys.add(toPkcs8(key)));
    try {
      if (!keys.isEmpty()) {
        PKCS8EncodedKeySpec spec = new PKCS8EncodedKeySpec(keys.get(0));
        try {
          return KeyFactory.getInstance("RSA").generatePrivate(spec);
        } catch (InvalidKeySpecException notRsa) {
          return KeyFactory.getInstance("EC").generatePrivate(spec);
        }
      }
    } catch (GeneralSecurityException e) {
      throw new IOException(file + " holds a broken key: " + e.getMessage(), e);
    }
    throw new IOException(file + " holds no unencrypted PEM key (PKCS#8, or PKCS#1 for RSA)");
  }

  /** The JDK reads only PKCS#8, and OpenSSL before version 3 wrote RSA keys as PKCS#1. */
  private static byte[] toPkcs8(byte[] key) {
    return Bytes.build(
            out -> {
              PKCS8_RSA_PREFIX.writeTo(
                  out.writeShort(0x3082).writeShort(PKCS8_RSA_PREFIX.length() + 4 + key.length));
              out.writeShort(0x0482).writeShort(key.length).writeBytes(key);
            })
        .toArray();
  }

  private static List<byte[]> blocks(Path file, String label) throws IOException {
    if (!Files.isReadable(file) || Files.isDirectory(file)) {
      throw new IOException("cannot read " + file);
    }
    try {
      return Pattern.compile("-----BEGIN " + label + "-----([\\w+/=\\s]+)-----END")
          .matcher(Files.readString(file, StandardCharsets.ISO_8859_1))
          .results()
          .map(block -> Base64.getMimeDecoder().decode(block.group(1)))
          .toList();
    } catch (IllegalArgumentException e) {
      throw new IOException(file + " is not valid PEM", e);
    }
  }
}
