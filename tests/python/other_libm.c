// Stands in for another system's maths library, when it is preloaded.
//
// No standard says how sines, logarithms and powers are rounded, and glibc, Windows and macOS differ in the last
// place. Here a third of all inexact results take the neighbour on the other side of the true value.

#include <math.h>
#include <stdint.h>
#include <string.h>

static int is_chosen(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return ((bits * 0x9e3779b97f4a7c15) >> 40) % 3 == 0;
}

static float as_float(long double exact) {
  float nearest = exact;
  if (nearest == exact || !isnormal(nearest) || !is_chosen(nearest)) return nearest;
  return nextafterf(nearest, exact > nearest ? INFINITY : -INFINITY);
}

static double as_double(long double exact) {
  double nearest = exact;
  if (nearest == exact || !isnormal(nearest) || !is_chosen(nearest)) return nearest;
  return nextafter(nearest, exact > nearest ? INFINITY : -INFINITY);
}

#define OF_ONE(name)                                       \
  float name##f(float x) { return as_float(name##l(x)); } \
  double name(double x) { return as_double(name##l(x)); }

#define OF_TWO(name)                                                   \
  float name##f(float x, float y) { return as_float(name##l(x, y)); } \
  double name(double x, double y) { return as_double(name##l(x, y)); }

OF_ONE(sin) OF_ONE(cos) OF_ONE(tan) OF_ONE(asin) OF_ONE(acos) OF_ONE(atan) OF_ONE(tanh) OF_ONE(cbrt)
OF_ONE(exp) OF_ONE(exp2) OF_ONE(expm1) OF_ONE(log) OF_ONE(log2) OF_ONE(log10) OF_ONE(log1p)
OF_TWO(pow) OF_TWO(atan2) OF_TWO(hypot)

void sincosf(float x, float *sine, float *cosine) {
  *sine = sinf(x);
  *cosine = cosf(x);
}

void sincos(double x, double *sine, double *cosine) {
  *sine = sin(x);
  *cosine = cos(x);
}
