package dev.holdfast.daemon.config;

import dev.holdfast.core.connection.TlsFiles;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.InvalidKeyException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.SignatureException;
import java.security.cert.Certificate;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** A server's certificate and the key that belongs to it. */
public final class Identity {
  private Identity() {}

  /** Returns a context that presents the certificate. The exception's message is for the user. */
  public static SSLContext load(Path certificateFile, Path keyFile) throws IOException {
    Certificate[] chain = TlsFiles.certificates(certificateFile).toArray(Certificate[]::new);
    PrivateKey key = TlsFiles.key(keyFile);
    try {
      if (!belongs(key, chain[0])) {
        throw new IOException(keyFile + " is not the key of " + certificateFile);
      }
      char[] noPassword = {};
      KeyStore store = KeyStore.getInstance("JKS");
      store.load(null, null);
      store.setKeyEntry("server", key, noPassword, chain);
      KeyManagerFactory keys =
          KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
      keys.init(store, noPassword);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys.getKeyManagers(), null, null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new IOException(certificateFile + " cannot be used: " + e.getMessage(), e);
    }
  }

  /** A mismatch would otherwise show only as handshakes that fail at the client. */
  private static boolean belongs(PrivateKey key, Certificate certificate)
      throws GeneralSecurityException {
    Signature signature =
        Signature.getInstance(
            key.getAlgorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA");
    signature.initSign(key);
    byte[] signed = signature.sign();
    try {
      signature.initVerify(certificate.getPublicKey());
      return signature.verify(signed);
    } catch (InvalidKeyException | SignatureException e) {
      return false;
    }
  }
}
