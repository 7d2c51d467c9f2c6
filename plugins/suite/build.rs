fn main() {
    // A desktop's file dialog cannot be closed from outside, so its thread may outlive every
    // instance. Unloading the library under it would crash the host.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-cdylib-link-arg=-Wl,-z,nodelete");
    }
    println!("cargo::rerun-if-changed=build.rs");
}
