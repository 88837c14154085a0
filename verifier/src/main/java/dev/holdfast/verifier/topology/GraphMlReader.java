package dev.holdfast.verifier.topology;

import java.io.StringReader;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/** Reads GraphML with the JDK's parser, which knows each element's line. It opens no other file. */
public final class GraphMlReader {
  private final XMLStreamReader xml;
  private final GraphDraft draft = new GraphDraft();

  /** The attributes that we read, by the ids of their keys. */
  private final Map<String, String> keys = new HashMap<>();

  private final Map<String, String> defaults = new HashMap<>();
  private Map<String, String> attributes = new HashMap<>();
  private int line;
  private int depth;
  private boolean sawGraph;

  private GraphMlReader(XMLStreamReader xml) {
    this.xml = xml;
  }

  /** Reads a file's text, or throws {@link BrokenGraphException}. */
  public static Blueprint read(String text) {
    XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
    factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
    factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
    // The text is decoded already, and XML would refuse even a blank line before a declaration.
    String body =
        Pattern.compile("\\A\\s*<\\?xml\\s[^>]*>")
            .matcher(text)
            .replaceFirst(declaration -> declaration.group().replaceAll("[^\\r\\n]", ""));
    try {
      return new GraphMlReader(factory.createXMLStreamReader(new StringReader(body))).parse();
    } catch (XMLStreamException e) {
      throw new BrokenGraphException(
          e.getLocation() == null ? 0 : Math.max(0, e.getLocation().getLineNumber()),
          "not valid XML: " + String.valueOf(e.getMessage()).replaceFirst("(?s).*Message: ", ""));
    }
  }

  private Blueprint parse() throws XMLStreamException {
    while (xml.hasNext()) {
      int event = xml.next();
      if (event == XMLStreamConstants.START_ELEMENT) {
        if (++depth > GraphDraft.MAX_DEPTH) {
          throw GraphDraft.tooDeep(xml.getLocation().getLineNumber());
        }
        start(xml.getLocation().getLineNumber());
      }
      // Reading an element's text ends it too.
      if (xml.isEndElement()) {
        depth--;
        if (xml.getLocalName().equals("node")) {
          draft.addNode(line, attributes);
        }
      }
    }
    if (!sawGraph) {
      throw new BrokenGraphException(0, "there is no <graph>, so this XML is not GraphML");
    }
    return draft.finish();
  }

  private void start(int here) throws XMLStreamException {
    Map<String, String> own = new HashMap<>();
    for (int i = 0; i < xml.getAttributeCount(); i++) {
      own.put(xml.getAttributeLocalName(i), xml.getAttributeValue(i));
    }
    switch (xml.getLocalName()) {
      case "key" -> {
        attributes = own;
        String name = own.getOrDefault("attr.name", "").toLowerCase(Locale.ROOT);
        boolean forNodes = Set.of("node", "all").contains(own.getOrDefault("for", "all"));
        if (forNodes && (name.equals("label") || name.equals("hosts"))) {
          keys.put(own.getOrDefault("id", ""), name);
        }
      }
      case "default" -> readData(attributes.get("id"), defaults);
      case "data" -> readData(own.get("key"), attributes);
      case "graph" -> {
        if (sawGraph) {
          throw new BrokenGraphException(here, "a second or nested graph starts here");
        }
        sawGraph = true;
        if ("directed".equals(own.get("edgedefault"))) {
          draft.setDirected();
        }
      }
      case "node" -> {
        line = here;
        attributes = new HashMap<>(defaults);
        attributes.putAll(own);
      }
      case "edge" -> draft.addEdge(here, own);
      case "hyperedge" ->
          throw new BrokenGraphException(here, "a link has two ends, so there can be no hyperedge");
      default -> {}
    }
  }

  private void readData(@Nullable String key, Map<String, String> into) throws XMLStreamException {
    String name = keys.get(key);
    if (name != null) {
      into.put(name, xml.getElementText());
    }
  }
}
