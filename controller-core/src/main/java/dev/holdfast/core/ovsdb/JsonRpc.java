package dev.holdfast.core.ovsdb;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.timeout.IdleStateEvent;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;

/** JSON-RPC 1.0 on one connection, as OVSDB speaks it. It takes one JSON value at a time. */
final class JsonRpc extends SimpleChannelInboundHandler<ByteBuf> {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Channel channel;
  private final BiConsumer<String, JsonNode> onNotification;
  private final Map<Long, CompletableFuture<JsonNode>> calls = new HashMap<>();
  private long nextId;
  private String reasonForClosing = "it closed the connection";

  JsonRpc(Channel channel, BiConsumer<String, JsonNode> onNotification) {
    this.channel = channel;
    this.onNotification = onNotification;
  }

  /** Calls a method, from the connection's thread. The future fails if the connection ends. */
  CompletableFuture<JsonNode> call(String method, List<?> parameters) {
    if (!channel.isActive()) {
      return CompletableFuture.failedFuture(new IOException(reasonForClosing));
    }
    CompletableFuture<JsonNode> result = new CompletableFuture<>();
    calls.put(nextId, result);
    send(
        JSON.createObjectNode()
            .put("id", nextId++)
            .put("method", method)
            .putPOJO("params", parameters));
    return result;
  }

  void close(String reason) {
    if (channel.isOpen()) {
      reasonForClosing = reason;
      channel.close();
    }
  }

  String reasonForClosing() {
    return reasonForClosing;
  }

  @Override
  protected void channelRead0(ChannelHandlerContext context, ByteBuf frame) throws IOException {
    JsonNode message = JSON.readTree(ByteBufUtil.getBytes(frame));
    String method = message.path("method").asText();
    if (method.equals("echo")) {
      ObjectNode reply = JSON.createObjectNode().putNull("error");
      reply.set("id", message.get("id"));
      send(reply.set("result", message.get("params")));
    } else if (!method.isEmpty()) {
      onNotification.accept(method, message.path("params"));
    } else {
      CompletableFuture<JsonNode> call = calls.remove(message.path("id").asLong(-1));
      if (call != null && message.hasNonNull("error")) {
        call.completeExceptionally(new IOException("it answered " + message.get("error")));
      } else if (call != null) {
        call.complete(message.path("result"));
      }
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof IdleStateEvent idle && idle.isFirst()) {
      call("echo", List.of());
    } else if (event instanceof IdleStateEvent) {
      close("it does not answer");
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    boolean broken = cause instanceof IOException && !(cause instanceof JsonProcessingException);
    close(broken ? String.valueOf(cause.getMessage()) : "what it sends is not OVSDB");
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    List<CompletableFuture<JsonNode>> unanswered = List.copyOf(calls.values());
    calls.clear();
    unanswered.forEach(call -> call.completeExceptionally(new IOException(reasonForClosing)));
  }

  private void send(JsonNode message) {
    if (channel.bytesBeforeUnwritable() == 0) {
      close("it has stopped reading");
    }
    channel.writeAndFlush(Unpooled.copiedBuffer(message.toString(), StandardCharsets.UTF_8));
  }
}
