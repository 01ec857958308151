// A draft is the tables of a case, with every value as text. Keys are dotted, and entries count from 1.

const steps = (key) => key.split(/[.[\]]+/).filter(Boolean).map((step) => (/^\d+$/.test(step) ? step - 1 : step));

export const valueAt = (draft, key) => steps(key).reduce((table, step) => table?.[step], draft);

// An undefined value removes its key, or its entry.
export function setAt(draft, key, value) {
  const path = steps(key), last = path.pop();
  const table = path.reduce((outer, step) => (outer[step] ??= {}), draft);
  if (value !== undefined) table[last] = value;
  else if (Array.isArray(table)) table.splice(last, 1);
  else delete table[last];
}

// Each key with its text. An optional table counts too, since one with no keys may still change the case.
function values(draft, isOptional, key = "") {
  if (typeof draft !== "object") return [[key, String(draft)]];
  const keyOf = (name) => (Array.isArray(draft) ? `${key}[${+name + 1}]` : key ? `${key}.${name}` : name);
  const inner = Object.entries(draft).flatMap(([name, value]) => values(value, isOptional, keyOf(name)));
  return isOptional(key) ? [[key, "included"], ...inner] : inner;
}

// Each key whose text differs, with its text in both.
export function differences(before, after, isOptional) {
  const [first, second] = [before, after].map((draft) => new Map(values(draft, isOptional)));
  const keys = [...new Set([...first.keys(), ...second.keys()])].filter((key) => first.get(key) !== second.get(key));
  return keys.map((key) => [key, first.get(key), second.get(key)]);
}
