// Speaking to the server; app.py tells of its side.

export class Refusal extends Error {
  constructor(errors) {
    super(errors[0].text);
    this.errors = errors;
  }
}

// The errors that a fault stands for, each with the keys of the fields that it belongs beside.
export function errorsOf(fault) {
  if (fault instanceof Refusal) return fault.errors;
  console.warn(fault);
  return [{ text: "The server does not answer. Is `stopesim explore` still running?", keys: [] }];
}

async function post(address, body, signal) {
  const file = body instanceof Blob;
  const headers = { "Content-Type": file ? "application/toml" : "application/json" };
  const response = await fetch(address, { method: "POST", headers, body: file ? body : JSON.stringify(body), signal });
  if (!response.ok) throw new Refusal((await response.json()).errors);
  return response;
}

export const ask = async (address, body) => (await post(address, body)).json();

// The answer of a job. `hear` is given each event on the way, and `signal` cancels it.
export async function job(name, draft, signal, hear) {
  const reader = (await post(`jobs/${name}`, draft, signal)).body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "", last = {};
  for (let chunk; !(chunk = await reader.read()).done; ) {
    const lines = chunk.value.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop();
    signal.throwIfAborted();
    for (const line of lines.filter(Boolean)) hear((last = JSON.parse(line)));
  }
  if (last.answer) return last.answer;
  throw last.errors ? new Refusal(last.errors) : new Error("the stream ended early");
}
