// The words of radiology in other languages. Those in Latin letters are written without their accents.

const GERMAN = `kopf schadel schaedel hirn gehirn hals wirbel saule saeule hws bws lws gws isg nnh brust lunge herz bauch ober obere oberes unter untere unteres becken
  leber niere nieren milz darm blase galle gallen mamma schulter arm ellenbogen ellbogen gelenk hufte huefte schenkel knie sprung
  osg fuss bein beine knochen weichteil weichteile fenster gefass gefasse gefaesse ganz korper koerper teil basis felsen schild
  druse rechts links re li beidseits bds seitlich nativ kontrast mittel arteriell venos venoes spat spaet fruh frueh ubersicht
  uebersicht aufnahme untersuchung verlauf kontrolle befund verdacht fraktur riss schmerz schmerzen blutung infarkt metastasen
  karzinom prostata pankreas mrt rontgen roentgen ebenen liegend stehend dosis bericht protokoll patienten messung ruhe
  koronar transversal schicht konverter und mit ohne nach vor bei auf im zur kein keine keinen nicht nachweis eine einer eines`;

const FRENCH = `tete crane cerveau cerebrale encephale cou rachis cervicale dorsale lombaire poumon poumons coeur foie rein reins bassin
  pelvien pelvienne abdominale thoracique thoraco sein seins epaule coude poignet main hanche cuisse genou jambe cheville pied os
  droit droite gauche sans avec apres avant et du des irm tdm tep tap scanner coupe coupes reperage arteriel veineux tardif
  parenchyme mediastin profil douleur controle bilan examen corps entier axiale coronale sagittale`;

const SPANISH_AND_PORTUGUESE = `cabeza craneo cranio cerebro encefalo cuello pescoco columna coluna lombar torax pulmon pulmao corazon coracao higado
  figado rinon rinones pelve mama mamas hombro ombro codo cotovelo muneca punho mano cadera quadril rodilla joelho pierna perna
  tobillo tornozelo pie hueso osso abdome cuerpo corpo derecha derecho izquierda izquierdo direita direito esquerda esquerdo sin
  com contraste simple fase tardia tardio venosa venoso rm rmn tac estudio estudo dolor fractura fratura partes blandas
  moles mediastino ressonancia resonancia topograma obliquo equilibrio serie difusao difusion perfusao localizador cortes`;

const ITALIAN = `testa collo colonna rachide lombare torace polmone cuore addome fegato rene bacino pelvi mammella spalla gomito polso
  anca ginocchio gamba caviglia piede destra destro sinistra sinistro senza contrasto mdc basale arteriosa tardiva assiale
  completo superiore inferiore esame dolore frattura`;

const DUTCH_AND_NORDIC = `hoofd hersenen schedel nek wervelkolom cwk twk lwk borst longen buik lever nieren bekken schouder elleboog pols heup
  enkel voet blanco geen fractuur perfusie diffusie dynamisch zonder onderzoek hjarna hjerne huvud hode rygg buk backen hoger vanster hoyre venstre utan uten`;

const TURKISH = 'beyin boyun toraks batin diz omuz kalca servikal lomber kontrastli';

const POLISH = `glowa glowy szyja kregoslup klatka klatki piersiowa piersiowej jamy brzusznej miednicy tk pluca srodpiersie jama brzuszna brzuch miednica kosci kolano faza tetnicza zylna
  opozniona opoznione pozna pozne miekkie przed kontrastem bez`;

export const OTHER_LANGUAGES = [
  TURKISH,
  POLISH,
  GERMAN,
  FRENCH,
  SPANISH_AND_PORTUGUESE,
  ITALIAN,
  DUTCH_AND_NORDIC,
].join(' ');

/** A word in Cyrillic is safe when it is one of these with a short ending. */
export const CYRILLIC_STEMS = `голов головн мозг череп шея шеи шейн позвоночник грудн поясничн отдел клетк легк сердц брюшн полост печен почк
  таз колен коленн сустав плеч плечев тазобедренн стоп кист орган прав лев контраст контрастировани мрт кт пэт узи без
  аксиальн сагиттальн корональн исследовани перелом`;

/** Chinese, Japanese and Korean. These scripts put no space between words, so each term is sought within a run. */
export const UNSPACED_TERMS = `頭部 头部 头颅 颅脑 脳 脑 頚部 頸部 颈部 頚椎 頸椎 颈椎 胸椎 腰椎 脊椎 脊柱 胸部 胸腹部 腹部 上腹部 下腹部 骨盤 骨盆 盆腔
  肺 心臓 心脏 肝臓 肝脏 肝 腎臓 肾脏 膵臓 胰腺 乳房 乳腺 前立腺 前列腺 甲状腺 肩関節 肩关节 膝関節 膝关节 股関節 髋关节 関節 关节 膝 肩 全身
  血管 冠動脈 冠状动脉 動脈 动脉 静脈 静脉 門脈 门脉 単純 造影 平扫 增强 扫描 検査 检查 撮影 正面 側面 正位 侧位 立位 臥位 横断 矢状 冠状 轴位
  左側 右側 左侧 右侧 両側 双侧 左膝 右膝 左肩 右肩 拡散 弥散 強調 定位 位置決め 肺野 縦隔 纵隔 肺窗 骨窗 条件 骨折 腫瘍 肿瘤 結節 结节 梗塞 出血
  疑い 術後 术后 術前 术前 ルーチン ダイナミック 두부 뇌 경추 흉추 요추 흉부 복부 골반 유방 무릎 어깨 조영 증강 검사`;
