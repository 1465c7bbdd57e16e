# Translated from en.ftl by a language model.

app-title = Galerie Millrace
    .about = Cette page figure sous son nom dans la table des routes.
millrace-back = Retour
millrace-menu = Ouvrir le menu
millrace-close = Fermer
millrace-dismiss = Ignorer

## Themes

themes = Thèmes
scheme = Palette de couleurs
    .about = Chaque rôle découle d’une seule couleur source, à changer dans les réglages.
extension = Extension de thème
    .about = Des couleurs propres à l’application, qui suivent le thème en fondu.
saved = Tout est enregistré
type = Styles de texte
    .about = Les quinze rôles de Material 3.

## Tokens

tokens = Jetons
space = Espacement
    .about = Le style nomme un palier, le thème en donne la taille.
radius = Arrondi
    .about = D’à peine arrondi à tout à fait rond.
shadow = Ombre
    .about = Cinq niveaux d’élévation.
breakpoint = Point de rupture
    .about = Redimensionnez la fenêtre pour passer de l’un à l’autre.
scope = Portée
    .about = Un jeton prend sa valeur dans la portée la plus proche.
same-style = Le même style

## Styles

styles = Styles
states = Variantes d’état
    .about = Un même style, figé dans chacun de ses états.
enabled = Actif
hovered = Survolé
focused = Ciblé
pressed = Pressé
disabled = Désactivé
named = Variantes nommées
    .about = Survolez-les, pressez-les ou atteignez-les au clavier.
plain = Simple
context = Variantes de contexte
    .about = Chacune s’allume tant que sa condition est vraie.
landscape = Paysage
portrait = Portrait
right-to-left = De droite à gauche
modifiers = Modificateurs
    .about = Des effets dont un style entoure son widget.
directives = Directives
    .about = Des retouches de la couleur ou du texte obtenus.

## Fluid scales

fluid = Échelles fluides
type-scale = Échelle typographique
    .about = Redimensionnez la fenêtre : les tailles suivent sans à-coup.
fluid-sample = Eau vive
space-scale = Échelle d’espacement
    .about = Des multiples de la même base fluide.
space-pairs = Paires d’espacements
    .about = Un palier en fenêtre étroite, un autre en fenêtre large.

## Ink

ink = Encre
splashes = Ondes
    .about = Maintenez la pression pour les voir s’étendre.
ripple = Onde
splash = Éclaboussure
coloured = Colorée
decorated = Sur un décor
highlights = Encre contenue
    .about = La surbrillance remplit la forme du widget.
response = Encre libre
    .about = La surbrillance est un cercle que rien ne rogne.
gestures = Gestes
    .about = Touchez une ou deux fois, maintenez, ou pressez Entrée.
try-me = Essayez
tapped = Touché
double-tapped = Touché deux fois
long-pressed = Maintenu

## Buttons

buttons = Boutons
common-buttons = Boutons courants
    .about = Du plus marqué au plus discret.
filled = Plein
tonal = Tonal
elevated = Surélevé
outlined = Bordé
text = Texte
disabled-buttons = Boutons désactivés
    .about = Un bouton sans action est désactivé.
icon-buttons = Boutons à icône
    .about = Chacun a un nom pour les lecteurs d’écran.
favourite = Favori
floating-buttons = Boutons flottants
    .about = Pour l’action principale d’un écran.
compose = Écrire
button-pressed = Vous avez pressé un bouton

## Inputs

inputs = Saisie et progression
fields = Champs de texte
    .about = Bordés ou pleins, avec aide et erreurs.
name = Nom
    .helper = Tel que les autres le verront
search = Rechercher
    .helper = Par titre ou expéditeur
password = Mot de passe
    .helper = Masqué pendant la saisie
read-only = Celui-ci n’accepte rien
email = Courriel
    .error = Une adresse doit contenir un @
toggles = Cases et interrupteurs
    .about = Tous montrent une même valeur.
same = La valeur
opposite = Son contraire
progress = Progression
    .about = Une part du travail, connue ou non.
endless = Indéterminée

## Surfaces

surfaces = Surfaces et dialogues
cards = Cartes
    .about = Trois façons de distinguer un contenu.
card-body = Toute la carte est cliquable.
overlays = Par-dessus la page
    .about = Échap ferme un dialogue ou un volet.
dialog = Dialogue
sheet = Volet inférieur
snackbar = Notification
scaffold = Structure d’écran
    .about = Barre d’application, liste, bouton flottant et barre de navigation.
inbox = Réception
starred = Suivis
sent = Envoyés
mail-1 = Portes ouvertes au moulin
    .about = Samedi dès dix heures
mail-2 = Photos du barrage
    .about = Prises après la pluie
delete = Supprimer
cancel = Annuler
delete-question = Supprimer le message ?
    .about = Il sera retiré de tous vos appareils.
deleted = Message supprimé
undo = Rétablir
share = Partager
copy-link = Copier le lien
print = Imprimer

## Navigation

navigation = Navigation
heroes = Éléments partagés
    .about = Ouvrez un album : sa couverture vole vers la nouvelle page.
album = Album { $number }
routes = Routes nommées
    .about = Un nom listé, un nom généré et un nom inconnu.
not-found = Introuvable
    .about = Il n’y a pas de page à { $name }.
results = Résultats et pluriels
    .about = Une page renvoie un nombre, et le message s’accorde.
choose = Choisir un nombre
photos = { $count ->
    [0] Aucune photo
    [one] Une photo
   *[other] { $count } photos
}

## Settings

settings = Réglages
seed = Couleur source
    .about = Tout sur cette page est retenu après un redémarrage.
violet = Violet
blue = Bleu
teal = Sarcelle
green = Vert
amber = Ambre
rose = Rose
custom-seed = Autre couleur
    .helper = Saisissez-la comme { $seed }, puis Entrée
    .error = Écrivez # et six chiffres hexadécimaux
mode = Mode du thème
    .about = Clair, sombre, ou celui du système.
system = Système
light = Clair
dark = Sombre
language = Langue
    .about = L’arabe inverse toute la mise en page.
system-language = La langue du système
