// A spectrogram that scrolls while something sounds.

const LOWEST_HZ = 40;
const HIGHEST_HZ = 18000;
const SECONDS_ACROSS = 5;
/** It stands still after this much silence, so that a hit stays in view. */
const SILENCE_S = 0.5;

/** Draws whatever is connected to the node that it returns. */
export function spectrogram(context, canvas) {
  const analyser = new AnalyserNode(context, { fftSize: 2048, smoothingTimeConstant: 0, minDecibels: -110, maxDecibels: -40 });
  const levels = new Uint8Array(analyser.frequencyBinCount);
  const pen = canvas.getContext("2d");
  const { width, height } = canvas;
  const levelAt = (row) => {
    const hz = HIGHEST_HZ * (LOWEST_HZ / HIGHEST_HZ) ** (row / height);
    return (levels[Math.round((hz / context.sampleRate) * analyser.fftSize)] ?? 0) / 255;
  };

  function scroll(columns) {
    pen.globalAlpha = 1;
    pen.globalCompositeOperation = "copy";
    pen.drawImage(canvas, -columns, 0);
    pen.globalCompositeOperation = "source-over";
    pen.fillStyle = getComputedStyle(canvas).getPropertyValue("--accent");
    for (let row = 0; row < height; row++) {
      pen.globalAlpha = levelAt(row) ** 2;
      pen.fillRect(width - columns, row, columns, 1);
    }
  }

  let drawnS = 0;
  let heardS = -Infinity;
  function frame() {
    const nowS = context.currentTime;
    const columns = Math.round(((nowS - drawnS) / SECONDS_ACROSS) * width);
    analyser.getByteFrequencyData(levels);
    if (levels.some((level) => level > 0)) heardS = nowS;
    if (columns > 0) {
      if (nowS - heardS < SILENCE_S) scroll(Math.min(columns, width / 20));
      drawnS = nowS;
    }
    requestAnimationFrame(frame);
  }
  frame();
  return analyser;
}
