// Keeps the demo banner's clock running. Every page works without this file.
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
