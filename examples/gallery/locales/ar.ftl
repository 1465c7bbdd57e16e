# Translated from en.ftl by a language model.

app-title = معرض Millrace
    .about = هذه الصفحة مدرجة باسمها في جدول المسارات.
millrace-back = رجوع
millrace-menu = فتح القائمة
millrace-close = إغلاق
millrace-dismiss = تجاهل

## Themes

themes = السمات
scheme = نظام الألوان
    .about = تُشتق كل الأدوار من لون أساسي واحد يمكنك تغييره في الإعدادات.
extension = امتداد السمة
    .about = ألوان خاصة بالتطبيق تتدرج مع تغيّر السمة.
saved = تم حفظ كل التغييرات
type = أنماط النص
    .about = أدوار النص الخمسة عشر.

## Tokens

tokens = الرموز
space = المسافات
    .about = يسمّي النمط الدرجة وتحدد السمة حجمها.
radius = استدارة الزوايا
    .about = من استدارة خفيفة إلى استدارة كاملة.
shadow = الظل
    .about = خمسة مستويات للارتفاع.
breakpoint = نقاط التحول
    .about = غيّر حجم النافذة للتنقل بينها.
scope = النطاق
    .about = يأخذ الرمز قيمته من أقرب نطاق.
same-style = النمط نفسه

## Styles

styles = الأنماط
states = متغيرات الحالة
    .about = نمط واحد مثبّت على كل حالة من حالاته.
enabled = مفعّل
hovered = تحت المؤشر
focused = في التركيز
pressed = مضغوط
disabled = معطّل
named = متغيرات مسمّاة
    .about = مرّر المؤشر فوقها أو اضغطها أو انتقل إليها بلوحة المفاتيح.
plain = عادي
context = متغيرات السياق
    .about = يضيء كل منها ما دام شرطه متحققًا.
landscape = أفقي
portrait = عمودي
right-to-left = من اليمين إلى اليسار
modifiers = المعدِّلات
    .about = تأثيرات يحيط بها النمط عنصره.
directives = التوجيهات
    .about = تعديلات على اللون أو النص النهائي للنمط.

## Fluid scales

fluid = المقاييس المرنة
type-scale = مقياس الخط
    .about = غيّر حجم النافذة لتتبع الأحجام عرضها بسلاسة.
fluid-sample = ماء جارٍ
space-scale = مقياس المسافات
    .about = مضاعفات للأساس المرن نفسه.
space-pairs = أزواج المسافات
    .about = درجة في النافذة الضيقة وأخرى في العريضة.

## Ink

ink = الحبر
splashes = التموجات
    .about = اضغط مطولًا لترى انتشار كل منها.
ripple = موجة
splash = رشّة
coloured = ملوّن
decorated = فوق زخرفة
highlights = حبر محصور
    .about = يملأ التظليل شكل العنصر.
response = حبر حر
    .about = التظليل دائرة لا يقصّها شيء.
gestures = الإيماءات
    .about = انقر مرة أو مرتين أو اضغط مطولًا.
try-me = جرّبني
tapped = نقرة
double-tapped = نقرة مزدوجة
long-pressed = ضغطة مطولة

## Buttons

buttons = الأزرار
common-buttons = الأزرار الشائعة
    .about = من الأكثر بروزًا إلى الأقل.
filled = ممتلئ
tonal = لوني
elevated = مرتفع
outlined = محدد
text = نصي
disabled-buttons = الأزرار المعطّلة
    .about = الزر الذي لا إجراء له معطّل.
icon-buttons = أزرار الأيقونات
    .about = لكل منها اسم لقارئات الشاشة.
favourite = مفضّل
floating-buttons = الأزرار العائمة
    .about = للإجراء الرئيسي في الشاشة.
compose = إنشاء
button-pressed = لقد ضغطت زرًا

## Inputs

inputs = الإدخال والتقدم
fields = حقول النص
    .about = محددة وممتلئة، مع المساعدة والأخطاء.
name = الاسم
    .helper = كما سيراه الآخرون
search = بحث
    .helper = بالعنوان أو المرسل
password = كلمة المرور
    .helper = تُخفى أثناء الكتابة
read-only = هذا الحقل لا يقبل الإدخال
email = البريد الإلكتروني
    .error = يجب أن يحتوي العنوان على @
toggles = مربعات الاختيار والمفاتيح
    .about = كلها تعرض قيمة واحدة.
same = القيمة
opposite = عكسها
progress = التقدم
    .about = نسبة معلومة من العمل أو مجهولة.
endless = غير محدد

## Surfaces

surfaces = الأسطح والحوارات
cards = البطاقات
    .about = ثلاث طرق لتمييز المحتوى.
card-body = يمكن الضغط على البطاقة كلها.
overlays = فوق الصفحة
    .about = يغلق مفتاح الهروب الحوار أو اللوحة.
dialog = حوار
sheet = لوحة سفلية
snackbar = شريط إشعار
scaffold = هيكل الشاشة
    .about = شريط تطبيق وقائمة وزر عائم وشريط تنقل.
inbox = الوارد
starred = المميزة
sent = المرسلة
mail-1 = يوم مفتوح في الطاحونة
    .about = السبت من العاشرة
mail-2 = صور السد
    .about = التُقطت بعد المطر
delete = حذف
cancel = إلغاء
delete-question = هل تريد حذف الرسالة؟
    .about = ستُزال من جميع أجهزتك.
deleted = حُذفت الرسالة
undo = تراجع
share = مشاركة
copy-link = نسخ الرابط
print = طباعة

## Navigation

navigation = التنقل
heroes = العناصر الطائرة
    .about = افتح ألبومًا ليطير غلافه إلى الصفحة الجديدة.
album = الألبوم { $number }
routes = المسارات المسمّاة
    .about = اسم مدرج واسم مولَّد واسم مجهول.
not-found = غير موجود
    .about = لا توجد صفحة في { $name }.
results = النتائج وصيغ الجمع
    .about = تعيد الصفحة عددًا وتتوافق الرسالة معه.
choose = اختر عددًا
photos = { $count ->
    [zero] لا صور
    [one] صورة واحدة
    [two] صورتان
    [few] { $count } صور
   *[other] { $count } صورة
}

## Settings

settings = الإعدادات
seed = اللون الأساسي
    .about = يُحفظ كل ما في هذه الصفحة بعد إعادة التشغيل.
violet = بنفسجي
blue = أزرق
teal = فيروزي
green = أخضر
amber = كهرماني
rose = وردي
custom-seed = لون آخر
    .helper = اكتب لونًا مثل { $seed } ثم اضغط مفتاح الإدخال
    .error = اكتب # ثم ستة أرقام ست عشرية
mode = وضع السمة
    .about = فاتح أو داكن أو حسب النظام.
system = النظام
light = فاتح
dark = داكن
language = اللغة
    .about = تعكس العربية اتجاه الواجهة كلها.
system-language = لغة النظام
