// Plays Rustle's presets live. `cargo xtask header` writes this file from the library's source.
//
// Pointers. Each is null, or else valid for the call. A handle is one that the library made and has not freed. A text is
// UTF-8 and ends in a zero. A buffer has room for frames times channels floats. Null is refused, and never followed.
//
// Threads. rustle_player_render, _mix, _process and _is_idle are for the audio thread, one call at a time for each player.
// They never allocate, lock or wait. Any thread may make the other calls, also while the player is being rendered, and
// what they send takes effect at the start of the next block. Up to 1024 messages can wait for it.
//
// Errors. A call that fails gives null or a status, and no panic leaves the library.

#ifndef RUSTLE_H
#define RUSTLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call ended.
typedef enum RustleStatus {
  RUSTLE_STATUS_OK = 0,
  // It was refused, and `rustle_last_error` says why.
  RUSTLE_STATUS_REFUSED = 1,
  // An audio call was given a null pointer, no channels, or a size that no memory could have.
  RUSTLE_STATUS_BAD_ARGUMENT = 2,
  // Another thread is rendering the same player.
  RUSTLE_STATUS_BUSY = 3,
  // Rustle failed within an audio call. The player is silent from then on.
  RUSTLE_STATUS_BROKEN = 4,
} RustleStatus;

// Plays one sound, with any number of notes at once. Make one for each thing that makes the sound.
typedef struct RustlePlayer RustlePlayer;

// A preset that is ready to play. Its players share its memory.
typedef struct RustleSound RustleSound;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Overwrites `out` with interleaved samples. One channel gets the mean of left and right. Of more than two, the rest are
// silent.
enum RustleStatus rustle_player_render(struct RustlePlayer *player,
                                       float *out,
                                       size_t frames,
                                       uint32_t channels);

// The same, but it adds to `out`. An idle player does not touch it.
enum RustleStatus rustle_player_mix(struct RustlePlayer *player, float *out, size_t frames, uint32_t channels);

// Replaces interleaved `audio` by what the player makes of it. This is for Transfer, and whatever else follows its input.
enum RustleStatus rustle_player_process(struct RustlePlayer *player,
                                        float *audio,
                                        size_t frames,
                                        uint32_t channels);

// Whether it is silent and has been sent nothing new. Ask on the audio thread. A null player is idle.
bool rustle_player_is_idle(const struct RustlePlayer *player);

// The frames by which the output lags behind notes and input. Only Transfer has any. Any thread may ask.
size_t rustle_player_latency(const struct RustlePlayer *player);

// Note 60 is the sound's own pitch, and `velocity` goes from 0 to 1. Each note is a new take.
enum RustleStatus rustle_player_note_on(struct RustlePlayer *player, uint8_t key, float velocity);

// Ends a note that sustains. A one-shot rings on.
enum RustleStatus rustle_player_note_off(struct RustlePlayer *player, uint8_t key);

// Plays a MIDI channel message.
enum RustleStatus rustle_player_midi(struct RustlePlayer *player, uint8_t status, uint8_t first, uint8_t second);

// Sets a parameter by its id, in its own units and held to its range. A choice is its place among the choices.
enum RustleStatus rustle_player_set(struct RustlePlayer *player, const char *id, float value);

// Sets a parameter as it would be typed, such as "ground" to "snow".
enum RustleStatus rustle_player_set_text(struct RustlePlayer *player, const char *id, const char *value);

// Writes a parameter's value to `value`.
enum RustleStatus rustle_player_get(struct RustlePlayer *player, const char *id, float *value);

// Whether a note goes on until it is released, with the parameters as they are now. False for a null player.
bool rustle_player_sustains(struct RustlePlayer *player);

// The tempo that Steps' Sync follows. It is 120 at first.
enum RustleStatus rustle_player_set_tempo(struct RustlePlayer *player, double beats_per_minute);

// Fades everything out within a few milliseconds.
enum RustleStatus rustle_player_stop(struct RustlePlayer *player);

// Silences everything at once, and starts again from the first take.
enum RustleStatus rustle_player_reset(struct RustlePlayer *player);

// Is refused, with the reason, if a note has been silenced since the last check. That is a bug in Rustle, and the
// player plays on.
enum RustleStatus rustle_player_check(struct RustlePlayer *player);

// A player with takes of its own. A sound's first plays the takes of `rustle render`. Returns null if it cannot be made.
struct RustlePlayer *rustle_player_new(const struct RustleSound *sound,
                                       uint32_t sample_rate);

// The same, for a replay or a test: players with one number play the same takes. Number 0 is the first.
struct RustlePlayer *rustle_player_new_numbered(const struct RustleSound *sound, uint32_t sample_rate, uint32_t number);

// No other thread may be using it, or use it again. Null is ignored.
void rustle_player_free(struct RustlePlayer *player);

// Opens the contents of a preset file, a baked preset or a model, and keeps no pointer to them. Returns null if it cannot.
struct RustleSound *rustle_sound_open(const uint8_t *bytes,
                                      size_t length);

// Opens a factory preset, such as "Gravel Path" of "steps". Returns null if it cannot.
struct RustleSound *rustle_sound_factory(const char *instrument, const char *name);

// JSON with its `instrument` and `name`, whether it `sustains` or is an `effect`, and its `params` with their ranges and
// values. It lasts as long as the sound. Returns null for a null sound.
const char *rustle_sound_describe(const struct RustleSound *sound);

// Its players play on without it. Null is ignored.
void rustle_sound_free(struct RustleSound *sound);

// Why this thread's latest refused call was refused, or an empty text. It lasts until the next refusal on this thread.
const char *rustle_last_error(void);

// What a status means. It is safe on the audio thread.
const char *rustle_status_text(int32_t status);

// The library's version, such as "0.1.0".
const char *rustle_version(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* RUSTLE_H */
