app-title = Millrace gallery
    .about = This page is listed by name in the routes table.
millrace-back = Back
millrace-menu = Open the menu
millrace-close = Close
millrace-dismiss = Dismiss

## Themes

themes = Themes
scheme = Colour scheme
    .about = Every role comes from one seed colour. Change it in the settings.
extension = Theme extension
    .about = An app’s own colours, which blend as the theme changes.
saved = All changes are saved
type = Text styles
    .about = The fifteen roles of Material 3.

## Tokens

tokens = Tokens
space = Space
    .about = Styles name a step, and the theme gives its size.
radius = Radius
    .about = From barely rounded to a full pill.
shadow = Shadow
    .about = Five levels of elevation.
breakpoint = Breakpoint
    .about = Resize the window to move between them.
scope = Scope
    .about = A token takes its value from the nearest scope.
same-style = The same style

## Styles

styles = Styles
states = State variants
    .about = One style, locked in each of its states.
enabled = Enabled
hovered = Hovered
focused = Focused
pressed = Pressed
disabled = Disabled
named = Named variants
    .about = These are live: hover, press or tab to them.
plain = Plain
context = Context variants
    .about = Each is lit while its condition holds.
landscape = Landscape
portrait = Portrait
right-to-left = Right to left
modifiers = Modifiers
    .about = Effects that a style wraps around its widget.
directives = Directives
    .about = Changes to whatever colour or text a style ends up with.

## Fluid scales

fluid = Fluid scales
type-scale = Type scale
    .about = Resize the window: sizes follow its width with no jumps.
fluid-sample = Mill stream
space-scale = Space scale
    .about = Multiples of the same fluid base.
space-pairs = Space pairs
    .about = One step in a narrow window, another in a wide one.

## Ink

ink = Ink
splashes = Splashes
    .about = Press and hold to see each one spread.
ripple = Ripple
splash = Splash
coloured = Coloured
decorated = Over a decoration
highlights = Ink well
    .about = The highlight fills the widget’s shape.
response = Ink response
    .about = The highlight is a circle, and nothing clips it.
gestures = Gestures
    .about = Tap, double-tap, hold, or press Enter.
try-me = Try me
tapped = Tapped
double-tapped = Double-tapped
long-pressed = Held

## Buttons

buttons = Buttons
common-buttons = Common buttons
    .about = From the most emphasis to the least.
filled = Filled
tonal = Tonal
elevated = Elevated
outlined = Outlined
text = Text
disabled-buttons = Disabled buttons
    .about = A button with no callback is disabled.
icon-buttons = Icon buttons
    .about = Each has a name for screen readers.
favourite = Favourite
floating-buttons = Floating buttons
    .about = For the main action of a screen.
compose = Compose
button-pressed = You pressed a button

## Inputs

inputs = Inputs and progress
fields = Text fields
    .about = Outlined and filled, with help and errors.
name = Name
    .helper = As others will see it
search = Search
    .helper = By title or sender
password = Password
    .helper = Hidden as you type
read-only = This one takes no input
email = Email
    .error = An address needs an @
toggles = Checkboxes and switches
    .about = These all show one value.
same = The value
opposite = Its opposite
progress = Progress
    .about = A known share of the work, or an unknown one.
endless = Indeterminate

## Surfaces

surfaces = Surfaces and dialogs
cards = Cards
    .about = Three ways to set content apart.
card-body = The whole card can be pressed.
overlays = Over the page
    .about = Escape closes a dialog or a sheet.
dialog = Dialog
sheet = Bottom sheet
snackbar = Snackbar
scaffold = Scaffold
    .about = An app bar, list tiles, a floating button and a navigation bar.
inbox = Inbox
starred = Starred
sent = Sent
mail-1 = Open day at the mill
    .about = Saturday from ten
mail-2 = Photos of the weir
    .about = Taken after the rain
delete = Delete
cancel = Cancel
delete-question = Delete the message?
    .about = It will be removed from all your devices.
deleted = Message deleted
undo = Undo
share = Share
copy-link = Copy the link
print = Print

## Navigation

navigation = Navigation
heroes = Hero flights
    .about = Open an album, and its cover flies to the new page.
album = Album { $number }
routes = Named routes
    .about = A listed name, a generated one and an unknown one.
not-found = Not found
    .about = There is no page at { $name }.
results = Results and plurals
    .about = A page returns a number, and the message agrees with it.
choose = Choose a number
photos = { $count ->
    [0] No photos
    [one] One photo
   *[other] { $count } photos
}

## Settings

settings = Settings
seed = Seed colour
    .about = Everything on this page is remembered after a restart.
violet = Violet
blue = Blue
teal = Teal
green = Green
amber = Amber
rose = Rose
custom-seed = Another colour
    .helper = Type one like { $seed } and press Enter
    .error = Write # and six hexadecimal digits
mode = Theme mode
    .about = Light, dark, or whichever the system uses.
system = System
light = Light
dark = Dark
language = Language
    .about = Arabic mirrors the whole layout.
system-language = The system’s language
