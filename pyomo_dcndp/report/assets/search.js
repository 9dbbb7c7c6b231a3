
// Finding by name. Case, accents and punctuation do not count, so "Kings Cross" finds "King's Cross".
function plainWords(text) {
  const bare = text.normalize("NFKD").toLowerCase().replace(/[\p{M}\p{Cf}'’ʼ`]/gu, "");
  return bare.replace(/[^\p{L}\p{N}]+/gu, " ").trim() || text.trim();
}

class Finder {
  // `printed` holds [text, target] for each name that the page prints.
  constructor(map, printed) {
    const { node_names, corners, site_names, link_names, ends, directed } = map.network;
    // An entry's `own` name matches in part. One made of other names must be given whole, unless nothing else is found.
    const entry = (text, target, own) => ({ words: plainWords(text), target, own });
    const nodes = node_names.flatMap((name, at) => {
      const target = { kind: "node", members: [at] };
      return [entry(name, target, !(at in corners)), ...(at in corners ? [entry(corners[at], target, false)] : [])];
    });
    const links = map.shapes.link.flatMap((_, at) => {
      const target = map.wholeOf("link", at), [tail, head] = [node_names[ends[2 * at]], node_names[ends[2 * at + 1]]];
      const others = new Set([map.nameParts("link", at).join(" "), `${tail} ${head}`, directed ? `${tail} ${head}` : `${head} ${tail}`]);
      return [...(at in link_names ? [entry(link_names[at], target, true)] : []), ...[...others].map((text) => entry(text, target, false))];
    });
    const sites = Object.entries(site_names).map(([at, name]) => entry(name, { kind: "node", members: [+at] }, true));
    this.entries = [...nodes, ...sites, ...links, ...printed.map(([text, target]) => entry(text, target, false))];
  }

  // The shortest names come first, and so a name that is the text before those that only hold it.
  find(text) {
    const wanted = plainWords(text), holding = this.entries.filter(({ words }) => wanted && words.includes(wanted));
    const best = holding.filter(({ words, own }) => own || words === wanted);
    const found = (best.length ? best : holding).sort((one, other) => one.words.length - other.words.length);
    return [...new Map(found.map(({ target }) => [`${target.kind} ${target.members[0]}`, target])).values()];
  }
}
