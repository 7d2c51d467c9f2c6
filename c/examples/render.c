// render-c PRESET.rustle OUT.wav SECONDS
//
// Plays one note through the C library. It gives the samples of `rustle render --seconds SECONDS --bits 32f`.

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "rustle.h"

enum { RATE = 48000, CHANNELS = 2, BLOCK = 256, MOST_SECONDS = 3600 };

static void fail(const char *subject, const char *cause) {
    fprintf(stderr, "render-c: %s: %s\n", subject, cause);
    exit(1);
}

static uint8_t *read_file(const char *path, size_t *length) {
    FILE *file = fopen(path, "rb");
    if (!file) fail(path, strerror(errno));
    uint8_t *bytes = NULL;
    *length = 0;
    for (size_t room = 1 << 16; !feof(file); room *= 2) {
        bytes = realloc(bytes, room);
        if (!bytes) fail(path, "there is not enough memory for it");
        *length += fread(bytes + *length, 1, room - *length, file);
        if (ferror(file)) fail(path, strerror(errno));
    }
    fclose(file);
    return bytes;
}

static void put_number(FILE *file, uint32_t value, int bytes) {
    for (int byte = 0; byte < bytes; byte++) fputc(value >> 8 * byte & 0xff, file);
}

// In 32-bit floats, from a little-endian processor.
static void write_wav(const char *path, const float *samples, size_t frames) {
    const uint32_t floats = 3, frame_bytes = CHANNELS * sizeof(float), data_bytes = (uint32_t)frames * frame_bytes;
    FILE *file = fopen(path, "wb");
    if (!file) fail(path, strerror(errno));
    fputs("RIFF", file);
    put_number(file, 36 + data_bytes, 4);
    fputs("WAVEfmt ", file);
    put_number(file, 16, 4);
    put_number(file, floats, 2);
    put_number(file, CHANNELS, 2);
    put_number(file, RATE, 4);
    put_number(file, RATE * frame_bytes, 4);
    put_number(file, frame_bytes, 2);
    put_number(file, 32, 2);
    fputs("data", file);
    put_number(file, data_bytes, 4);
    if (fwrite(samples, frame_bytes, frames, file) != frames || fclose(file) != 0) fail(path, strerror(errno));
}

static void render(RustlePlayer *player, float *out, size_t frames) {
    for (size_t done = 0; done < frames; done += BLOCK) {
        size_t block = frames - done < BLOCK ? frames - done : BLOCK;
        // example: begin
        // In the audio callback:
        RustleStatus status = rustle_player_render(player, out + done * CHANNELS, block, CHANNELS);
        // example: end
        if (status != RUSTLE_STATUS_OK) fail("rendering", rustle_status_text(status));
    }
}

static RustlePlayer *start(const char *path) {
    size_t length;
    uint8_t *bytes = read_file(path, &length);
    // example: begin
    // On the game's thread:
    RustleSound *sound = rustle_sound_open(bytes, length);
    if (!sound) fail(path, rustle_last_error());
    RustlePlayer *player = rustle_player_new(sound, RATE);
    if (!player) fail(path, rustle_last_error());
    rustle_sound_free(sound);
    rustle_player_note_on(player, 60, 100 / 127.0f);
    // example: end
    free(bytes);
    return player;
}

int main(int count, char **arguments) {
    if (count != 4) fail("usage", "render-c PRESET.rustle OUT.wav SECONDS");
    char *rest;
    double seconds = strtod(arguments[3], &rest);
    if (*rest || !(seconds >= 0.001 && seconds <= MOST_SECONDS)) fail(arguments[3], "expected 0.001 to 3600 seconds");

    RustlePlayer *player = start(arguments[1]);
    size_t frames = (size_t)(seconds * RATE + 0.5);
    size_t latency = rustle_player_latency(player);
    float *samples = calloc(frames + latency, CHANNELS * sizeof(float));
    if (!samples) fail(arguments[3], "there is not enough memory for so many seconds");

    // What comes out during the latency is dropped, so that the file starts with the note.
    render(player, samples, frames);
    rustle_player_note_off(player, 60);
    render(player, samples + frames * CHANNELS, latency);
    if (rustle_player_check(player) != RUSTLE_STATUS_OK) fail("rendering", rustle_last_error());
    write_wav(arguments[2], samples + latency * CHANNELS, frames);

    free(samples);
    rustle_player_free(player);
    return 0;
}
