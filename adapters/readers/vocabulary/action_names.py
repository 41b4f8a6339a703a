"""The Japanese names of commands and their fields."""

TYPE_HEADERS = "種類 種別 イベント Action"

FIELD_HEADERS = {
    "absorbed": "消滅会社 消滅会社コード",
    "adjust_on": "修正日 指数修正日",
    "amount": "配当金 1株当たり配当金 1株配当 配当額 金額",
    "base_price": "基準値段",
    "cause": "事由",
    "code": "コード 銘柄コード 証券コード",
    "codes": "対象銘柄",
    "date": "日付 年月日",
    "delisting_date": "上場廃止日",
    "disclosed": "開示日 公表日 発表日",
    "effective_date": "効力発生日",
    "ex_date": "権利落ち日 権利落日 配当落ち日 配当落日",
    "ffw": "浮動株比率",
    "fiscal_year_end": "決算期末 決算日",
    "fixed_shares": "固定株数",
    "id": "管理番号",
    "index": "指数",
    "listed_shares": "上場株式数",
    "local": "地元 地元企業",
    "name": "銘柄名 名称",
    "price": "払込金額 発行価格 価格",
    "rate": "税率",
    "ratio": "比率 分割比率 割当比率",
    "reason": "理由",
    "record_date": "基準日 権利確定日",
    "segment": "変更後市場区分 新市場区分",
    "segments": "市場区分 市場",
    "shares": "株式数 株数",
    "unit": "売買単位 単元株数",
    "year": "年",
}

_TYPES = {
    "change_segment": "市場変更 市場区分変更",
    "change_shares": "株式数変更",
    "confirm_dividend": "配当確定 確定配当",
    "delist_security": "上場廃止",
    "designate_for_delisting": "整理銘柄指定",
    "estimate_dividend": "配当予想 予想配当",
    "list_security": "新規上場",
    "merge": "合併 株式交換",
    "register_security": "銘柄登録",
    "review_ffw": "浮動株比率定期見直し",
    "rights_issue": "株主割当 株主割当増資",
    "set_ffw": "浮動株比率臨時見直し",
    "set_withholding_tax": "源泉税率",
    "spin_off": "スピンオフ",
    # A reverse split (株式併合) is left out: its ratio is usually written upside down, 10 for 1/10.
    "split": "株式分割 分割",
    "technical_listing": "テクニカル上場",
    "withdraw": "取消 撤回",
}
_CAUSES = {
    "company_split": "会社分割",
    "government_sale": "政府保有株売出し",
    "preferred_conversion": "優先株転換",
    "public_offering": "公募増資",
    "third_party_allotment": "第三者割当 第三者割当増資",
    "treasury_cancellation": "自己株式消却",
    "warrant_exercise": "新株予約権行使",
}

JAPANESE_TYPES = {name: {"type": type_} for type_, names in _TYPES.items() for name in names.split()} | {
    name: {"type": "change_shares", "cause": cause}
    for cause, names in _CAUSES.items()
    for name in names.split()
}
