use super::*;
use crate::base::random::Random;

fn random_matrix(random: &mut Random, rows: usize, columns: usize) -> Matrix {
    Matrix::from_fn(rows, columns, |_, _| random.normal())
}

#[test]
fn products_and_factors_match_nalgebra_at_every_remainder() {
    let mut random = Random::seeded(1);
    for size in 1..20 {
        let a = random_matrix(&mut random, size + 3, size);
        let b = random_matrix(&mut random, size + 3, 1 + size % 7);
        assert!((transposed_times(&a, &b) - a.tr_mul(&b)).amax() < 1e-12);
        assert!((gram(&a) - a.tr_mul(&a)).amax() < 1e-12);

        let (factor, jitter) = cholesky_with_jitter(&|| gram(&a), 0.0, 1.0).unwrap();
        assert_eq!(jitter, 0.0);
        assert!((&factor - gram(&a).cholesky().unwrap().l().transpose()).amax() < 1e-10);
        assert!((invert_upper(&factor) * &factor - Matrix::identity(size, size)).amax() < 1e-10);

        let right = random_matrix(&mut random, size, 6);
        let mut solved = right.clone();
        solve_transposed(&factor, solved.as_mut_slice(), size);
        solve_upper(&factor, solved.as_mut_slice(), size);
        assert!((gram(&a) * solved - right).amax() < 1e-9);
    }
}

#[test]
fn a_singular_matrix_gets_jitter() {
    let (_, jitter) = cholesky_with_jitter(&|| Matrix::repeat(5, 5, 1.0), 0.0, 1.0).unwrap();
    assert!(jitter > 0.0 && jitter < 1e-10);
}

#[test]
fn exp_matches_the_standard_library() {
    let arguments: Vec<f64> = (0..20_001).map(|i| f64::from(i) * 0.00999).collect();
    let mut values = arguments.clone();
    exp_of_negative(&mut values, 1.0, 1.0, &arguments);
    for (x, value) in arguments.iter().zip(values) {
        assert!((value / (-x).exp() - 1.0).abs() < 7e-16, "{x}");
    }
    let mut far = [1.0; 2];
    exp_of_negative(&mut far, 1.0, 1.0, &[1e300, f64::INFINITY]);
    assert!(far.iter().all(|value| (0.0..1e-80).contains(value)));
}

#[test]
fn every_width_of_a_panel_and_of_a_pass_matches_nalgebra() {
    let mut random = Random::seeded(2);
    for size in [0, 1, 2, 7, 8, 9, 16, 27] {
        let a = random_matrix(&mut random, size + 5, size);
        let (factor, _) = cholesky_with_jitter(&|| gram(&a), 0.0, 1.0).unwrap();
        let inverse = lower_gram(&invert_transposed(&factor));
        assert!((inverse * gram(&a) - Matrix::identity(size, size)).norm() < 1e-9);
        for count in 0..19 {
            // The two rows past the factor's size must stay as they are.
            let right = random_matrix(&mut random, size + 2, count);
            let mut solved = right.clone();
            solve_transposed(&factor, solved.as_mut_slice(), size + 2);
            assert!((factor.tr_mul(&solved.rows(0, size)) - right.rows(0, size)).norm() < 1e-10);
            assert_eq!(solved.rows(size, 2), right.rows(size, 2));

            let vector = random_matrix(&mut random, count, 1);
            let product = Matrix::from_vec(size + 2, 1, times(&right, vector.as_slice()));
            assert!((product - &right * vector).norm() < 1e-12);
        }
    }
}

#[test]
fn packed_columns_give_nalgebras_dots_and_distances() {
    let mut random = Random::seeded(3);
    for (rows, columns) in (1..6).flat_map(|rows| (0..19).map(move |columns| (rows, columns))) {
        let matrix = random_matrix(&mut random, rows, columns);
        let point = random_matrix(&mut random, rows, 1);
        let panels = Panels::new(&matrix);
        for wanted in [columns / 2, columns] {
            let mut dots = vec![0.0; wanted];
            let mut squares = dots.clone();
            panels.write_dots(point.as_slice(), &mut dots);
            panels.write_distances(point.as_slice(), &mut squares);
            for (column, (dot, square)) in matrix.column_iter().zip(dots.iter().zip(squares)) {
                assert!((column.dot(&point) - dot).abs() < 1e-12);
                assert!(((column - &point).norm_squared() - square).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn elimination_gives_nalgebras_bits_and_knows_a_singular_system() {
    let mut random = crate::Random::seeded(1);
    for size in 1..12 {
        let mut system = Matrix::from_fn(size, size, |_, _| random.normal());
        let mut right = Matrix::from_fn(size, 1, |_, _| random.normal());
        let expected = system.clone().lu().solve(&right).unwrap();
        solve_in_place(&mut system, right.as_mut_slice()).unwrap();
        assert_eq!(right, expected);
    }
    assert!(solve_in_place(&mut Matrix::repeat(2, 2, 1.0), &mut [1.0, 2.0]).is_none());
}
