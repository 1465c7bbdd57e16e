//! Decoding, limits and fitting. Each fixture is 32x16: red and green above, blue and yellow below.

use millrace_widgets::*;

use crate::boxes::reports;
use crate::support::*;

const JPEG: &[u8] = include_bytes!("../images/quarters.jpg");

fn png_of(
    width: u32,
    height: u32,
    color: png::ColorType,
    depth: png::BitDepth,
    pixel: &[u8],
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
    if color == png::ColorType::Indexed {
        encoder.set_palette(vec![9, 8, 7]);
    }
    encoder
        .write_header()
        .unwrap()
        .write_image_data(&pixel.repeat((width * height) as usize))
        .unwrap();
    bytes
}

fn black_png(width: u32, height: u32) -> Vec<u8> {
    png_of(
        width,
        height,
        png::ColorType::Grayscale,
        png::BitDepth::Eight,
        &[0],
    )
}

fn initial(color: &[u8]) -> char {
    match [0, 1, 2].map(|channel| color[channel] > 128) {
        [true, false, false] => 'R',
        [false, true, false] => 'G',
        [false, false, true] => 'B',
        [true, true, false] => 'Y',
        _ => '?',
    }
}

fn decoded(bytes: impl Into<Vec<u8>>) -> (usize, Vec<[u8; 4]>) {
    let image = ImageSource::bytes(bytes.into()).decode().unwrap();
    let pixels = image.pixels().map(|Color { r, g, b, a }| [r, g, b, a]);
    (image.width() as usize, pixels.collect())
}

fn corners(bytes: impl Into<Vec<u8>>) -> (usize, String) {
    let (width, pixels) = decoded(bytes);
    let places = [0, width - 1, pixels.len() - width, pixels.len() - 1];
    let initials = places.iter().map(|&place| initial(&pixels[place]));
    (width, initials.collect())
}

#[test]
fn every_kind_of_png_becomes_rgba() {
    use png::BitDepth::{Eight, Sixteen};
    use png::ColorType::*;
    for (color, depth, pixel, expected) in [
        (Grayscale, Eight, &[5][..], [5, 5, 5, 255]),
        (Grayscale, Sixteen, &[5, 0], [5, 5, 5, 255]),
        (GrayscaleAlpha, Eight, &[85, 51], [85, 85, 85, 51]),
        (Indexed, Eight, &[0], [9, 8, 7, 255]),
        (Rgb, Eight, &[1, 2, 3], [1, 2, 3, 255]),
        (
            Rgba,
            Sixteen,
            &[255, 0, 170, 0, 85, 0, 51, 0],
            [255, 170, 85, 51],
        ),
    ] {
        assert_eq!(
            decoded(png_of(3, 2, color, depth, pixel)),
            (3, vec![expected; 6]),
            "{color:?}"
        );
    }
}

#[test]
fn baseline_progressive_cmyk_and_grey_jpegs_decode() {
    for bytes in [
        JPEG,
        include_bytes!("../images/progressive.jpg"),
        include_bytes!("../images/cmyk.jpg"),
    ] {
        assert_eq!(corners(bytes), (32, "RGBY".into()));
    }
    let (_, grey) = decoded(include_bytes!("../images/grey.jpg"));
    assert_eq!(grey[0], [76, 76, 76, 255]);
}

#[test]
fn a_photograph_is_turned_the_way_its_camera_says() {
    for (orientation, expected) in (1..).zip([
        "RGBY", "GRYB", "YBGR", "BYRG", "RBGY", "BRYG", "YGBR", "GYRB",
    ]) {
        let big = [
            b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0",
            &[orientation][..],
            &[0; 6],
        ]
        .concat();
        let little = [
            b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0",
            &[orientation][..],
            &[0; 7],
        ]
        .concat();
        for exif in [big, little] {
            let bytes = [&JPEG[..2], b"\xFF\xE1\0\x22Exif\0\0", &exif, &JPEG[2..]].concat();
            assert_eq!(
                corners(bytes),
                (if orientation > 4 { 16 } else { 32 }, expected.into()),
                "{orientation}"
            );
        }
    }
}

#[test]
fn an_image_keeps_its_proportions_and_fits_its_box() {
    let picture = || image(ImageSource::bytes(JPEG));
    let size = |app: Widget| Tester::new(center(app)).size(by_type::<Image>());
    assert_eq!(size(picture().into_widget()), Size::new(32.0, 16.0));
    assert_eq!(
        size(picture().density(2.0).into_widget()),
        Size::new(16.0, 8.0)
    );
    assert_eq!(
        size(picture().width(100.0).into_widget()),
        Size::new(100.0, 50.0)
    );
    let seen = |picture: Image| {
        let shot = Tester::new(align(
            Alignment::TOP_LEFT,
            picture.width(200.0).height(200.0),
        ))
        .screenshot();
        let colors =
            [(20, 20), (180, 20), (20, 80), (210, 80)].map(|(x, y)| shot.pixel(x, y).unwrap());
        colors
            .iter()
            .map(|color| initial(&[color.r, color.g, color.b]))
            .collect::<String>()
    };
    assert_eq!(seen(picture()), "??R?");
    assert_eq!(seen(picture().fit(BoxFit::Fill)), "RGR?");
    assert_eq!(
        seen(picture().fit(BoxFit::Cover).alignment(Alignment::TOP_START)),
        "RRR?"
    );
    assert!(Tester::new(picture().label("Flag")).has(by_label("Flag")));
}

#[test]
fn an_undecodable_image_is_reported_with_its_path_and_the_app_goes_on() {
    let png = black_png(8, 8);
    for (bytes, says) in [
        (Vec::new(), "neither a PNG nor a JPEG"),
        (png[..png.len() - 20].to_vec(), "damaged or cut short"),
        (JPEG[..100].to_vec(), "damaged or cut short"),
        (JPEG[..JPEG.len() - 25].to_vec(), "damaged or cut short"),
    ] {
        let mut tester = Tester::new(column((
            image(ImageSource::bytes(bytes)).fallback(text("Missing")),
            text("Fine"),
        )));
        let error = tester.take_error();
        assert!(
            error.message.contains(says) && error.path.ends_with("Flex > Image"),
            "{error}"
        );
        assert_eq!(tester.texts(), ["Missing", "Fine"]);
    }
    reports(
        image(ImageSource::bytes(JPEG).max_pixels(511)),
        "32x16, over the limit of 511",
        "Image",
    );
    reports(
        image(ImageSource::bytes(png).max_pixels(63)),
        "8x8, over the limit of 63",
        "Image",
    );
    reports(
        image(ImageSource::bytes(JPEG)).density(0.0),
        "density",
        "Image",
    );
}

#[test]
fn a_huge_image_is_refused_by_its_header() {
    let mut header = Vec::new();
    drop(png::Encoder::new(&mut header, 60_000, 60_000).write_header());
    let refusal = ImageSource::bytes(header).decode();
    assert!(
        matches!(
            refusal,
            Err(ImageLoadError::TooManyPixels { width: 60_000, .. })
        ),
        "{refusal:?}"
    );

    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(20 << 20).unwrap();
    let refusal = ImageSource::file(file.path()).max_pixels(100).decode();
    assert!(
        matches!(refusal, Err(ImageLoadError::TooManyBytes(_))),
        "{refusal:?}"
    );
}

#[test]
fn damage_anywhere_gives_an_error_or_whole_pixels() {
    let mut random = fastrand::Rng::with_seed(3);
    for good in [
        JPEG.to_vec(),
        include_bytes!("../images/progressive.jpg").to_vec(),
        black_png(9, 9),
    ] {
        for _ in 0..300 {
            let mut bytes = good.clone();
            bytes[random.usize(..good.len())] = random.u8(..);
            match ImageSource::bytes(bytes).max_pixels(10_000).decode() {
                Ok(image) => assert!(image.pixels().len() <= 10_000),
                Err(error) => assert!(!error.to_string().contains("four a pixel"), "{error}"),
            }
        }
    }
}

#[test]
fn files_and_large_images_load_aside_and_a_kept_source_loads_once() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("photo.png");
    std::fs::write(&path, black_png(300, 250)).unwrap();
    let app = |source: &ImageSource| center(image(source).placeholder(text("Loading")));
    for source in [
        ImageSource::bytes(black_png(300, 250)),
        ImageSource::file(&path),
    ] {
        let mut tester = Tester::new(());
        tester.ui().set_app(app(&source));
        tester.frame();
        assert!(tester.has("Loading"));
        tester.advance(ms(1));
        assert_eq!(tester.size(by_type::<Image>()), Size::new(300.0, 250.0));
        tester.set_app(());
        tester.ui().set_app(app(&source));
        tester.frame();
        assert!(!tester.has("Loading"));
    }
    let mut tester = Tester::new(app(&ImageSource::file(directory.path().join("absent.png"))));
    tester.advance(ms(1));
    let error = tester.take_error();
    assert!(
        error.message.contains("absent.png") && error.path.ends_with("Align > Image"),
        "{error}"
    );
    tester.set_app(app(&ImageSource::bytes(JPEG)));
    assert_eq!(tester.size(by_type::<Image>()), Size::new(32.0, 16.0));
}
