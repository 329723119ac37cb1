//! Estimates π in parallel, with the same answer for any number of threads, and resumes a saved generator.
//!
//! `cargo run --release -p rng-core --example streams`

use rng_core::{SaveState, StreamKey, UniformSource, Xoshiro};

const BLOCKS: u64 = 12;
const POINTS: u64 = 1_000_000;

fn points_in_circle(key: StreamKey) -> usize {
    let mut rng = key.rng();
    (0..POINTS).map(|_| (rng.uniform(), rng.uniform())).filter(|(x, y)| x * x + y * y < 1.0).count()
}

fn main() -> Result<(), rng_core::SeedError> {
    let key = StreamKey::new(2024).name("circle");
    for threads in [1, 2, 5] {
        // The stream belongs to the block of work, not to the thread that happens to run it.
        let work = move |first: u64| {
            (first..BLOCKS).step_by(threads).map(|b| points_in_circle(key.index(b))).sum()
        };
        let workers: Vec<_> =
            (0..threads as u64).map(|first| std::thread::spawn(move || work(first))).collect();
        let inside: usize =
            workers.into_iter().map(|worker| -> usize { worker.join().expect("a worker") }).sum();
        println!("{threads} threads: π ≈ {}", 4.0 * inside as f64 / (BLOCKS * POINTS) as f64);
    }

    let mut rng = Xoshiro::new(1);
    let saved = rng.save();
    println!(
        "{saved}\nnext: {}, and restored: {}",
        rng.uniform(),
        Xoshiro::restore(&saved)?.uniform()
    );
    Ok(())
}
