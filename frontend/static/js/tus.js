// Sending one file by the tus protocol, in pieces, and going on after a broken connection.

const PIECE_BYTES = 8 * 2 ** 20;
const HASHED_UP_TO_BYTES = 128 * 2 ** 20; // the browser can only hash what it holds in memory
const PAUSES_S = [1, 2, 4, 8, 15, 30, 30];
const PASSING_STATUSES = new Set([0, 409, 423, 429, 460, 500, 502, 503, 504]);

export class Failure extends Error {
  constructor({ status, responseText }) {
    let reply = {};
    try { reply = JSON.parse(responseText); } catch { /* not the application's own reply */ }
    const signedOut = status === 401 && "You are signed out. Sign in in another tab, then try again.";
    super(signedOut || reply.message || (status ? `The server answered ${status}.` : "The connection broke."));
    this.code = reply.code;
    this.passing = PASSING_STATUSES.has(status) || this.code === "interrupted";
  }
}

/** XMLHttpRequest, since fetch tells nothing of an upload's progress. */
export function request(method, url, headers, body, onProgress) {
  return new Promise((resolve, reject) => {
    const xhr = new XMLHttpRequest();
    xhr.open(method, url);
    for (const [name, value] of Object.entries(headers)) xhr.setRequestHeader(name, value);
    if (onProgress) xhr.upload.onprogress = ({ loaded }) => onProgress(loaded);
    xhr.onloadend = () => (xhr.status >= 200 && xhr.status < 300 ? resolve(xhr) : reject(new Failure(xhr)));
    xhr.send(body);
  });
}

const base64 = (bytes) => btoa(String.fromCharCode(...bytes));
const hex = (bytes) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

/** Null outside HTTPS and loopback, where browsers offer no hashing. */
async function sha256(content) {
  return crypto.subtle ? new Uint8Array(await crypto.subtle.digest("SHA-256", content)) : null;
}

async function read(blob) {
  try {
    return await blob.arrayBuffer();
  } catch {
    throw new Error("The file changed or moved after it was chosen. If it was still being recorded, choose it again.");
  }
}

export class Transfer {
  constructor(file, csrfToken) {
    this.file = file;
    this.headers = { "Tus-Resumable": "1.0.0", "X-CSRFToken": csrfToken };
  }

  /** The server gives back this user's unfinished upload of the same file, if there is one. */
  async begin(endpoint) {
    const { name, size, lastModified } = this.file;
    const digest = size <= HASHED_UP_TO_BYTES && await sha256(await read(this.file));
    const values = { filename: name, fingerprint: `modified ${lastModified}`, ...(digest && { sha256: hex(digest) }) };
    const metadata = Object.entries(values).map(([key, value]) => `${key} ${base64(new TextEncoder().encode(value))}`);
    const reply = await request("POST", endpoint, { ...this.headers, "Upload-Length": size, "Upload-Metadata": metadata.join(",") });
    this.url = reply.getResponseHeader("Location");
    this.offset = Number(reply.getResponseHeader("Upload-Offset"));
  }

  async send(onProgress, onPause) {
    const offsetOf = (reply) => Number(reply.getResponseHeader("Upload-Offset"));
    let failures = 0;
    while (this.offset < this.file.size) {
      try {
        if (failures) this.offset = offsetOf(await request("HEAD", this.url, this.headers));
        if (this.offset < this.file.size) this.offset = offsetOf(await this.sendPiece(onProgress));
        failures = 0;
      } catch (error) {
        const pause = PAUSES_S[failures];
        if (!error.passing || !pause) throw error;
        failures += 1;
        onPause(pause);
        await new Promise((resume) => setTimeout(resume, 1000 * pause));
      }
    }
  }

  async sendPiece(onProgress) {
    const piece = await read(this.file.slice(this.offset, this.offset + PIECE_BYTES));
    const digest = await sha256(piece);
    const headers = {
      ...this.headers,
      "Content-Type": "application/offset+octet-stream",
      "Upload-Offset": this.offset,
      ...(digest && { "Upload-Checksum": `sha256 ${base64(digest)}` }),
    };
    return request("PATCH", this.url, headers, new Blob([piece]), (sent) => onProgress((this.offset + sent) / this.file.size));
  }
}
