fn main() {
    // The shipped definitions are compiled in, and cargo does not otherwise notice a new or changed file.
    println!("cargo::rerun-if-changed=indices");
}
