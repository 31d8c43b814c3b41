//! Markup as a type, so that a plain string is escaped wherever it enters a page.
//!
//! Markup comes only from the literal template of [`html!`]. `maud` does the same, but cannot write the
//! self-closing elements of SVG, such as `<path d="…"/>`.

use std::fmt::{self, Display, Formatter, Write};
use std::ops::{Add, AddAssign};

/// A piece of a page.
#[derive(Clone, Debug, Default)]
pub struct Html(String);

/// As `format!`, with every argument named, and escaped unless it is [`Html`]. A bare `x` means `x = x`.
macro_rules! html {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($template:literal $(, $name:ident $(= $value:expr)?)* $(,)?) => {
        // `concat!` forbids the template to capture a variable, which would not be escaped.
        $crate::html::escape::Html::only_for_the_macro(format!(
            concat!($template)
            $(, $name = $crate::html::escape::Escaped(&html!(@value $name $($value)?)))*
        ))
    };
}

/// A list of [`Html`] from any kinds of [`Content`].
macro_rules! pieces {
    ($($piece:expr),* $(,)?) => { vec![$($crate::html::escape::Html::of($piece)),*] };
}

pub(super) use {html, pieces};

/// What can stand in an element or a quoted attribute.
pub trait Content {
    fn write(&self, out: &mut Formatter) -> fmt::Result;
}

impl Content for Html {
    fn write(&self, out: &mut Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl Content for str {
    fn write(&self, out: &mut Formatter) -> fmt::Result {
        self.chars().try_for_each(|letter| match letter {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            _ => out.write_char(letter),
        })
    }
}

impl Content for String {
    fn write(&self, out: &mut Formatter) -> fmt::Result {
        self.as_str().write(out)
    }
}

impl<T: Content + ?Sized> Content for &T {
    fn write(&self, out: &mut Formatter) -> fmt::Result {
        (**self).write(out)
    }
}

impl<T: Content> Content for Option<T> {
    fn write(&self, out: &mut Formatter) -> fmt::Result {
        self.iter().try_for_each(|content| content.write(out))
    }
}

macro_rules! numbers_are_content {
    ($($number:ty),*) => {$(
        impl Content for $number {
            fn write(&self, out: &mut Formatter) -> fmt::Result {
                Display::fmt(self, out)
            }
        }
    )*};
}

numbers_are_content!(f64, i32, usize);

pub struct Escaped<'a, T>(pub &'a T);

impl<T: Content> Display for Escaped<'_, T> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.0.write(out)
    }
}

impl Html {
    pub fn of(content: impl Content) -> Html {
        Html::default() + content
    }

    pub fn style_sheet() -> Html {
        Html(include_str!("style.css").to_owned())
    }

    pub fn into_string(self) -> String {
        self.0
    }

    pub(super) fn only_for_the_macro(markup: String) -> Html {
        Html(markup)
    }
}

impl<T: Content> AddAssign<T> for Html {
    fn add_assign(&mut self, content: T) {
        write!(self.0, "{}", Escaped(&content)).expect("a string takes any text");
    }
}

impl<T: Content> Add<T> for Html {
    type Output = Html;

    fn add(mut self, content: T) -> Html {
        self += content;
        self
    }
}

impl<T: Content> FromIterator<T> for Html {
    fn from_iter<I: IntoIterator<Item = T>>(parts: I) -> Html {
        parts.into_iter().fold(Html::default(), Html::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_string_is_escaped_once_whichever_way_it_enters() {
        let (name, escaped) = ("<a\"&>", "&lt;a&quot;&amp;&gt;");
        let ways = [
            html!("{name}", name),
            html!("{inner}", inner = html!("{name}", name = name.to_owned())),
            Html::of(Some(name)),
            Html::default() + name,
            [name].into_iter().collect(),
            pieces![name].remove(0),
        ];
        assert_eq!(ways.map(Html::into_string), [escaped; 6]);
    }

    #[test]
    fn the_template_is_markup_and_formats_numbers() {
        assert_eq!(html!("<path d=\"M{x:.1}\"/>", x = 0.26).into_string(), "<path d=\"M0.3\"/>");
    }
}
