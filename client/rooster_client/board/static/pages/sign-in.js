// The password form.

import { request } from "../core/api.js";
import { tr } from "../core/language.js";

const form = document.querySelector("form");

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    await request(`/api/sign-in?name=${encodeURIComponent(form.elements.user.value)}`, { method: "POST", body: form.elements.password.value });
    location.reload();
  } catch (error) {
    form.querySelector("[role=alert]").textContent = error.code === "wrong_password" ? tr("That is not the password.") : error.message;
    form.elements.password.select();
  }
});

// Until now the form could not be sent: the browser would have put the password in the address.
form.querySelector("button").disabled = false;
