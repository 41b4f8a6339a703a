// Who is signed in, and in which language.

import { forgetToken, keepToken, whoIs } from "../base/api.js";
import { fill, form, h } from "../base/dom.js";
import { language, phrase, switchTo, t } from "../base/language.js";
import { heading, name, note, problemNote } from "../parts/parts.js";

const OTHER_LANGUAGE = { en: ["ja", "日本語"], ja: ["en", "English"] };
const ROLES = { reader: t("reader"), operator: t("operator"), approver: t("approver") };

export function signInForm(dialog) {
  const secret = h("input", {
    type: "password",
    autocomplete: "current-password",
    pattern: "\\s*[\\w\\-]+\\s*",
    required: "",
  });
  const outcome = h("div");
  const signIn = async () => {
    const token = secret.value.trim();
    try {
      await whoIs({ token });
    } catch (error) {
      return fill(outcome, problemNote({ message: error.message }));
    }
    keepToken(token);
    location.reload(); // the glossary, too, may have needed the token
  };
  return form(
    signIn,
    { class: "sign-in" },
    heading(t("Sign in")),
    h("label", { class: "field" }, h("span", {}, t("Token")), secret),
    note(
      phrase("An administrator makes one with {command}. It is kept until this tab closes.", {
        command: h("code", {}, "kijun token issue"),
      }),
    ),
    outcome,
    h(
      "div",
      { class: "actions" },
      h("button", { class: "primary" }, t("Sign in")),
      dialog && h("button", { type: "button", onclick: () => dialog.close() }, t("Cancel")),
    ),
  );
}

function askForToken() {
  const dialog = h("dialog", { class: "panel", "aria-label": t("Sign in"), onclose: () => dialog.remove() });
  document.body.append(fill(dialog, signInForm(dialog)));
  dialog.showModal();
}

function signOut() {
  forgetToken();
  location.hash = "";
  location.reload(); // so that nothing under embargo stays in the page
}

export function showAccount(me, { offersSignIn }) {
  const [other, itsName] = OTHER_LANGUAGE[language];
  fill(
    document.querySelector("#account"),
    me.owner &&
      h("span", { class: "owner" }, name(me.owner), h("small", {}, me.roles.map((role) => ROLES[role]).join(" · "))),
    me.owner
      ? h("button", { onclick: signOut }, t("Sign out"))
      : offersSignIn && h("button", { onclick: askForToken }, t("Sign in")),
    h("button", { lang: other, onclick: () => switchTo(other) }, itsName),
  );
}
