// Intl formats a decimal string exactly. Floats are for drawing and for rounded changes only.

function decimals(least, most, options = {}) {
  const format = new Intl.NumberFormat("en", { minimumFractionDigits: least, maximumFractionDigits: most, ...options });
  return (value) => (value == null ? "" : format.format(value).replace("-", "−"));
}

const SIGNED = { signDisplay: "exceptZero" };

export const whole = decimals(0, 0);
export const exact = decimals(0, 6);
export const factor = decimals(2, 6);
export const level = decimals(2, 2);
export const percent = decimals(2, 2, { style: "percent" });
export const signedWhole = decimals(0, 0, SIGNED);
export const signedLevel = decimals(2, 2, SIGNED);
export const signedPercent = decimals(2, 2, { style: "percent", ...SIGNED });

const TOKYO = new Intl.DateTimeFormat("sv", { timeZone: "Asia/Tokyo", dateStyle: "short", timeStyle: "medium" });

export const moment = (time) => `${TOKYO.format(new Date(time))} JST`;
export const words = (name) => name.replaceAll("_", " ").replace("ffw", "FFW");
export const direction = (change) => (change > 0 ? "up" : change < 0 ? "down" : "flat");
