package dev.holdfast.daemon.http;

import com.google.common.io.Resources;
import dev.holdfast.daemon.Versions;
import dev.holdfast.daemon.binding.TextFiles;
import java.io.IOException;
import java.util.List;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;

/** The web page and the OpenAPI document. All come from the class path, so they work offline. */
final class PageRoutes {
  private static final String SCRIPT = "text/javascript; charset=utf-8";
  private static final List<String> SCRIPTS =
      List.of("main.js", "api.js", "graph.js", "layout.js", "panels.js", "questions.js");

  private PageRoutes() {}

  static void addTo(Routes routes) {
    serve(routes, "/", "/web/index.html", "text/html; charset=utf-8");
    serve(routes, "/web/page.css", "/web/page.css", "text/css; charset=utf-8");
    serve(routes, "/web/icon.svg", "/web/icon.svg", "image/svg+xml");
    SCRIPTS.forEach(script -> serve(routes, "/web/" + script, "/web/" + script, SCRIPT));
    serve(
        routes,
        "/web/cytoscape.js",
        "/META-INF/resources/webjars/cytoscape/"
            + Versions.cytoscape()
            + "/dist/cytoscape.esm.min.mjs",
        SCRIPT);
    routes.open(Routes.API + "/openapi.json", request -> Requests.answer(request, openApi()));
  }

  private static Object openApi() throws IOException {
    LoaderOptions options = new LoaderOptions();
    options.setMaxAliasesForCollections(1000);
    return new Yaml(new SafeConstructor(options)).load(TextFiles.decode(read("/web/openapi.yaml")));
  }

  private static void serve(Routes routes, String path, String resource, String type) {
    routes.open(path, request -> request.contentType(type).result(read(resource)));
  }

  private static byte[] read(String resource) throws IOException {
    return Resources.toByteArray(Resources.getResource(PageRoutes.class, resource));
  }
}
