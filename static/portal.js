// Small comforts for any page. Every page works without this file.

// Makes Back and Reload fetch this address again. For the answer to a form, they would offer to send it twice.
if (document.body.dataset.method === "POST") history.replaceState(history.state, "", location.href);

// Keeps the demo banner's clock running.
const clock = document.getElementById("exchange-now");
if (clock) {
  const offset = Date.parse(clock.dateTime) - Date.now();
  const format = new Intl.DateTimeFormat("en-GB", {
    timeZone: "America/Chicago",
    dateStyle: "full",
    timeStyle: "short",
  });
  setInterval(() => {
    const part = Object.fromEntries(format.formatToParts(Date.now() + offset).map((p) => [p.type, p.value]));
    clock.textContent = `${part.weekday} ${part.day} ${part.month} ${part.year}, ${part.hour}:${part.minute} CT`;
  }, 5000);
}
