// Intl formats a decimal string exactly. Floats are for drawing, sorting and rounded changes only.

function decimals(least, most, options = {}) {
  const format = new Intl.NumberFormat("en", { minimumFractionDigits: least, maximumFractionDigits: most, ...options });
  return (value) => (value == null ? "" : format.format(value).replace("-", "−"));
}

const SIGNED = { signDisplay: "exceptZero" };

export const whole = decimals(0, 0);
export const exact = decimals(0, 6);
export const everyDigit = decimals(0, 20);
export const factor = decimals(2, 6);
export const level = decimals(2, 2);
export const percent = decimals(2, 2, { style: "percent" });
export const weight = decimals(4, 4, { style: "percent" });
export const signedWhole = decimals(0, 0, SIGNED);
export const signedLevel = decimals(2, 2, SIGNED);
export const signedPercent = decimals(2, 2, { style: "percent", ...SIGNED });
export const signedWeight = decimals(4, 4, { style: "percent", ...SIGNED });

const TOKYO = new Intl.DateTimeFormat("sv", { timeZone: "Asia/Tokyo", dateStyle: "short", timeStyle: "medium" });

export const moment = (time) => (time ? `${TOKYO.format(new Date(time))} JST` : "");
export const direction = (change) => (change > 0 ? "up" : change < 0 ? "down" : "flat");
export const isNumber = (value) => /^-?\d+(\.\d+)?$/.test(value);
export const daysBefore = (day, count) => new Date(Date.parse(day) - count * 86_400_000).toISOString().slice(0, 10);

/** For searching: width, case and the two kinds of kana make no difference. */
export const folded = (text) =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[ぁ-ゖ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + 0x60))
    .trim();
