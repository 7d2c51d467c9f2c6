//! Fused multiplication for programs that are linked with MinGW.
//!
//! Outside [`crate::vectorised`], `mul_add` calls the C library. MinGW's rounds several times where it should round once, which
//! in time makes a project play another take. The linker finds these definitions before MinGW's. They are in assembly so that
//! no library exports them.

#![expect(unsafe_code, reason = "it defines symbols of the C library")]

extern "C" fn single(a: f32, b: f32, c: f32) -> f32 {
    libm::fmaf(a, b, c)
}

extern "C" fn double(a: f64, b: f64, c: f64) -> f64 {
    libm::fma(a, b, c)
}

std::arch::global_asm!(
    ".globl fmaf",
    "fmaf: jmp {single}",
    ".globl fma",
    "fma: jmp {double}",
    single = sym single,
    double = sym double,
);
