package dev.holdfast.core.ovsdb;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Maps;
import dev.holdfast.api.settings.Endpoint;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.handler.codec.json.JsonObjectDecoder;
import io.netty.handler.timeout.IdleStateHandler;
import java.io.IOException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A client of one Open vSwitch database (RFC 7047). It keeps a copy of some columns, runs
 * transactions, and reconnects by itself until its event loop, which must be NIO, shuts down. Use
 * it on that loop only.
 */
public final class OvsdbClient {
  private static final Logger LOG = LoggerFactory.getLogger(OvsdbClient.class);
  private static final String DATABASE = "Open_vSwitch";
  private static final int LARGEST_MESSAGE = 64 << 20;
  private static final int RETRY_SECONDS = 1;
  private static final int IDLE_SECONDS = 5;

  private final Endpoint endpoint;
  private final EventLoop loop;
  private final Map<String, List<String>> columnsByTable;
  private final Runnable onChange;
  private final Map<String, Map<String, Row>> tables = new HashMap<>();
  private @Nullable JsonRpc connection;
  private boolean complained;

  /** Calls {@code onChange} whenever the copy has changed, as it does when the connection ends. */
  public OvsdbClient(
      Endpoint endpoint,
      EventLoop loop,
      Map<String, List<String>> columnsByTable,
      Runnable onChange) {
    this.endpoint = endpoint;
    this.loop = loop;
    this.columnsByTable = columnsByTable;
    this.onChange = onChange;
  }

  public Endpoint endpoint() {
    return endpoint;
  }

  public void connect() {
    ChannelFuture attempt =
        new Bootstrap()
            .group(loop)
            .channel(NioSocketChannel.class)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, IDLE_SECONDS * 1000)
            .option(
                ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(0, LARGEST_MESSAGE))
            .handler(new IdleStateHandler(IDLE_SECONDS, 0, 0))
            .connect(endpoint.host(), endpoint.port());
    attempt.addListener(
        done -> {
          if (done.isSuccess()) {
            monitor(attempt.channel());
          } else {
            retry(String.valueOf(done.cause().getMessage()));
          }
        });
  }

  /** Returns whether the copy is there. Otherwise every table is empty. */
  public boolean isConnected() {
    return connection != null;
  }

  /** Returns the table's rows by their UUIDs. */
  public Map<String, Row> rows(String table) {
    return Collections.unmodifiableMap(tables.getOrDefault(table, Map.of()));
  }

  /** Runs all of the operations or none; in that case the future fails with the reason. */
  public CompletableFuture<JsonNode> transact(List<?> operations) {
    if (connection == null) {
      return CompletableFuture.failedFuture(new IOException("it is not connected"));
    }
    return connection
        .call("transact", Stream.concat(Stream.of(DATABASE), operations.stream()).toList())
        .thenCompose(OvsdbClient::failOnError);
  }

  private static CompletableFuture<JsonNode> failOnError(JsonNode results) {
    for (JsonNode result : results) {
      if (result.has("error")) {
        return CompletableFuture.failedFuture(new IOException("it answered " + result));
      }
    }
    return CompletableFuture.completedFuture(results);
  }

  private void monitor(Channel channel) {
    JsonRpc rpc =
        new JsonRpc(
            channel,
            (method, parameters) -> {
              if (method.equals("update")) {
                apply(parameters.path(1));
              }
            });
    channel.pipeline().addLast(new JsonObjectDecoder(LARGEST_MESSAGE), rpc);
    channel.closeFuture().addListener(closed -> retry(rpc.reasonForClosing()));
    Map<String, ?> request =
        Maps.transformValues(columnsByTable, names -> Map.of("columns", names));
    rpc.call("monitor", List.of(DATABASE, "holdfast", request))
        .whenComplete(
            (contents, failure) -> {
              if (failure != null) {
                rpc.close(String.valueOf(failure.getMessage()));
                return;
              }
              LOG.info("Connected to OVSDB at {}", endpoint);
              connection = rpc;
              complained = false;
              apply(contents);
            });
  }

  private void apply(JsonNode updates) {
    for (String table : columnsByTable.keySet()) {
      Map<String, Row> rows = tables.computeIfAbsent(table, name -> new HashMap<>());
      for (Map.Entry<String, JsonNode> change : updates.path(table).properties()) {
        JsonNode columns = change.getValue().get("new");
        if (columns == null) {
          rows.remove(change.getKey());
        } else {
          rows.put(change.getKey(), new Row(table, change.getKey(), columns));
        }
      }
    }
    onChange.run();
  }

  private void retry(String reason) {
    if (loop.isShuttingDown()) {
      return;
    }
    if (!complained) {
      LOG.warn("Cannot use OVSDB at {}, and will keep trying: {}", endpoint, reason);
      complained = true;
    }
    connection = null;
    tables.clear();
    onChange.run();
    loop.schedule(this::connect, RETRY_SECONDS, TimeUnit.SECONDS);
  }
}
