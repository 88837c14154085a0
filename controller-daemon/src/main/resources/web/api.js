// Requests to the daemon. The token, if one is needed, lasts as long as the tab.

let login = null;

/** Asks for the token once, however many requests are waiting for it. */
function askForToken() {
  login ??= new Promise((resolve) => {
    const dialog = document.getElementById("login");
    const field = document.getElementById("token");
    document.getElementById("refused").hidden = !sessionStorage.getItem("token");
    field.value = "";
    dialog.onclose = () => {
      sessionStorage.setItem("token", field.value.replace(/[^!-~]/g, ""));
      login = null;
      resolve();
    };
    dialog.showModal();
  });
  return login;
}

async function send(path, body) {
  for (;;) {
    const token = sessionStorage.getItem("token");
    const response = await fetch(`api/v1/${path}`, {
      method: body ? "POST" : "GET",
      body: body && JSON.stringify(body),
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
    });
    if (response.ok) return response;
    if (response.status !== 401) throw new Error((await response.json()).error);
    if (token === sessionStorage.getItem("token")) await askForToken();
  }
}

/** GETs a resource, or POSTs to it if there is a body. */
export async function ask(path, body) {
  return (await send(path, body)).json();
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Reads the stream from its start until it breaks. EventSource could not send the token. */
export async function follow(onOpen, onEvents) {
  const response = await send("events/stream?after=0");
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  onOpen();
  let unfinished = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (unfinished + chunk.value).split("\n");
    unfinished = lines.pop();
    const events = lines.filter((line) => line.startsWith("data:")).map((line) => JSON.parse(line.slice(5)));
    if (events.length) onEvents(events);
  }
}
