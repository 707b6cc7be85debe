//! Points that fill a unit cube evenly, without chance: Kronecker's sequence, whose steps are the
//! square roots of the primes (Niederreiter, Random Number Generation and Quasi-Monte Carlo Methods,
//! 1992). Draws at random would leave gaps, and other gaps for each seed.

#[derive(Default)]
pub(super) struct Lattice {
    taken: usize,
    steps: Vec<f64>,
}

impl Lattice {
    /// The next point, with each coordinate from 0 up to 1.
    pub fn next(&mut self, dimensions: usize) -> Vec<f64> {
        if self.steps.len() < dimensions {
            let is_prime = |&n: &u32| (2..=n.isqrt()).all(|by| !n.is_multiple_of(by));
            let primes = (2..).filter(is_prime).take(dimensions);
            self.steps = primes.map(|prime| f64::from(prime).sqrt()).collect();
        }
        self.taken += 1;
        let steps = self.steps[..dimensions].iter();
        steps
            .map(|step| (self.taken as f64 * step).fract())
            .collect()
    }
}

#[test]
fn every_cell_of_a_grid_gets_its_share_of_the_points() {
    let (mut lattice, mut counts) = (Lattice::default(), [0; 27]);
    for _ in 0..2700 {
        let point = lattice.next(3).into_iter();
        counts[point.fold(0, |cell, share| 3 * cell + (3.0 * share) as usize)] += 1;
    }
    // Chance would scatter them by 10.
    assert!(
        counts.iter().all(|count| (92..=108).contains(count)),
        "{counts:?}"
    );
}
