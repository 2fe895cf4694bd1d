// Common names from many countries. They serve to recognise a column of names, and to tell a nickname (Bill for William)
// from another name that is spelled alike (Mark and Mary). Names that are not listed are compared by spelling and sound.
import { synonyms, wordSet } from './text-kind.ts';

const FORMS = synonyms(`
  abigail abby abbie, albert al bert bertie, alexander alex alec sandy alexandre, alfred alf alfie fred freddie freddy frederick frederic
  amanda mandy, andrew andy drew, angela angie, ann anne annie anna, anthony tony antony, arthur art artie, barbara barb
  benjamin ben benny, catherine katherine kathryn katharine kate katie kathy cathy kathleen, charles charlie chas chuck
  christopher chris kit, christine christina tina, cynthia cindy, daniel dan danny, david dave davy, deborah debbie debra deb
  donald don donnie, dorothy dot dottie, douglas doug, edward ed eddie ted teddy ned, elizabeth liz beth betty lizzie eliza elisabeth
  eugene gene, francis frank frankie, geoffrey jeffrey jeff geoff, gerald gerry jerry, gregory greg, henry harry hal hank
  jacob jake, james jim jimmy jamie, jennifer jen jenny, jessica jess jessie, john jack johnny jon, joseph joe joey, joshua josh
  judith judy, kenneth ken kenny, kimberly kim, lawrence laurence larry, leonard len lenny, louis lewis lou
  margaret maggie meg peggy marge, matthew matt, michael mike mick mickey, mohammed muhammad mohamed mohammad, nathan nate nathaniel
  nicholas nick nicky nicolas, pamela pam, patricia patty trish tricia, patrick paddy, peter pete, philip phillip phil
  raymond ray, rebecca becky, richard dick rick ricky rich, robert bob bobby rob robbie, ronald ron ronnie, samuel sam sammy
  sarah sara sally, sophia sofia sophie, stephen steven steve, susan sue susie, theresa teresa tess, thomas tom tommy thos
  timothy tim, victoria vicky, walter walt wally, william bill billy will willie willy wm, zachary zach zack, eric erik, brian bryan
  sean shaun shawn, alan allan, carl karl, mark marc, ahmed ahmad, yusuf youssef yousef, jose pepe, francisco paco`);

const OTHERS = wordSet(`
  aaron adam adrian agnes aiden aisha akira alberto alejandro alessandro alexandra ali alice alicia alison amelia amir amit amy
  ana andrea andreas anil anita anja antonio arjun ashley audrey ava beatrice bernard beverly brandon brenda bruce bruno
  caleb camila carlos carmen carol caroline carolyn charlotte cheryl chiara chloe claire clara claudia colin connor craig
  daniela denise dennis diana diane diego dmitri dominic donna dylan edith eduardo edwin elena ella ellen ellie emily emma
  erica ernest ethan eva evelyn fatima felix fernando fiona florence frances francesca francesco francois gabriel gabriela
  gary george georgia giovanni giulia giuseppe gloria grace graham hannah hans harold harriet hassan heather helen helena
  herbert hiro hiroshi holly hugh hugo hussein ian ibrahim igor ines ingrid irene irina isaac isabel isabella isabelle ivan
  jacqueline jacques jan jane janet janice jasmine jason javier jean jeremy joan joanna joanne joao johan johannes jonas
  jonathan jorge josef joyce juan julia julian julie jurgen justin karen katarzyna keith kelly kenji kevin khalid klaus kofi
  kyle lars laura lauren leah lena leo leon liam lily linda lisa logan lorenzo louise luca lucas lucia lucy luis luke
  madison manuel marco maria marie marilyn mario marta martha martin mary mateo matteo matthias maya megan mehmet mei melissa mia
  michel michelle miguel monica mustafa nadia nancy natalia natalie natasha neil nicole nikolai nina noah nora norman olga
  oliver olivia omar oscar owen pablo paolo paul paula pedro pierre piotr priya rachel rafael rahul raj ralph ravi ricardo
  roberto roger rosa roy ruby russell ruth ryan samantha sandra sanjay scott sebastian sergei sergio sharon shirley silvia
  simon stefan stephanie stuart sven tatiana thea tiffany tobias tyler ursula valentina vanessa victor vincent virginia
  vladimir wayne wei wendy wolfgang xavier yuki zoe
  محمد احمد علي عمر خالد حسن حسين يوسف ابراهيم عبدالله مصطفي سعيد فاطمه مريم ساره عايشه ليلي نور زينب
  александр алексеи андреи дмитрии иван михаил сергеи владимир анна елена мария наталья ольга татьяна`);

/** From each given name to the name that it is a form of. */
export const givenNames: ReadonlyMap<string, string> = new Map([
  ...[...OTHERS].map((name) => [name, name] as const),
  ...FORMS,
]);

export const familyNames = wordSet(`
  adams ahmed allen alvarez anderson andersson bailey baker barnes becker bell bennett bernard bianchi brooks brown butler
  campbell carter castillo chavez chen choi clark clarke coleman collins cook cooper costa cox cruz davies davis diaz dubois
  edwards evans fernandez ferrari fischer fisher flores foster garcia gomez gonzalez graham gray green griffin gupta gutierrez
  hall hamilton hansen harris harrison hayes henderson hernandez hill hoffmann howard huang hughes ivanov jackson jansen jenkins
  jensen jimenez johansson johnson jones kaya kelly khan kim king kowalski kumar lee lewis li lin liu long lopez martin
  martinez mendoza meyer miller mitchell moore morales moreau morgan morris muller murphy myers nelson nguyen nielsen novak
  nowak oliveira ortiz park parker patel pereira perez perry peterson petrov phillips powell price ramirez ramos reed reyes
  richardson rivera roberts robinson rodriguez rogers romero ross rossi ruiz russo sanchez sanders santos sato schmidt
  schneider scott sharma silva singh smith stewart sullivan suzuki tanaka taylor thomas thompson torres tran turner wagner
  walker wang ward watson weber white williams wilson wong wood wright wu yang yilmaz young zhang zhao`);
